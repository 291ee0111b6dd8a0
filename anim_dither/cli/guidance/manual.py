"""The texts of the main command's help. The options' own lines come from `Settings`."""

USAGE = """\
anim-dither INPUT... [-o OUTPUT]... [options]
       anim-dither INPUT... --each [-o 'out/{name}.gif']... [options]
       anim-dither preview [INPUT...] [options]
       anim-dither compare INPUT... [-o report.html] [options]
       anim-dither inspect ANIMATION [--source INPUT...] [options]
       anim-dither warm-up
       anim-dither completion SHELL"""

DESCRIPTION = "Turn video and frames into small, steady palette animations."

EXAMPLES = """\
examples:
  anim-dither clip.mp4 --width 480 --start 5 --end 12 -o clip.gif
  anim-dither screen.webm --fps 15 --max-size 8MB -o demo.gif
  anim-dither frames/ --fps 12 --palette gameboy --scale 4 -o retro.mp4
  anim-dither clip.mp4 --width 320 -o clip.flc -o clip.apng -o clip.gpl
  anim-dither walk/ run/ jump.gif --colors 32 -o hero.json
  anim-dither *.mp4 --each --width 320 -o 'out/{name}.gif'

exit status: 0 done, 1 failed, 2 wrong usage"""

FIRST_STEPS = """\
usage: anim-dither INPUT... [-o OUTPUT] [options]

  anim-dither clip.mp4                       writes clip.gif beside it
  anim-dither preview clip.mp4               lets you choose by eye
  anim-dither clip.mp4 --width 480 --start 5 --end 12 -o part.gif
  anim-dither frames/ --fps 12 --max-size 8MB -o demo.gif

anim-dither -h shows the common options, and --help all of them."""

# With the next prompt, this fills a screen of 80 by 24.
ONE_SCREEN = f"""\
usage: anim-dither INPUT... [-o OUTPUT] [options]
{DESCRIPTION}

  INPUT              a video, an animated image, stills, or a folder of them
  -o OUTPUT          .gif, .apng, .mp4, .webm, .flc, or .json for a sprite sheet
                     (default: a GIF beside the input)
  --width PIXELS     fit to this width; there is also --height
  --start TIME       begin here: 1.5, 1500ms or 0:01.5; there is also --end
  --fps RATE         frames a second
  --quality 1..100   lower is smaller
  --max-size SIZE    stay within this size, such as 8MB
  --colors 2..256    the most colours to use
  --palette NAME     fixed colours: bw, gameboy, pico8, or a palette file
  --plays N          how often to play; 0 is endless
  --each             convert the inputs one by one: -o 'out/{{name}}.gif'
  --help             show every option

other commands, as in anim-dither compare --help:
  preview            choose by eye on a live page, and get the command
  compare            show dithers side by side on one page
  inspect            report on a GIF, APNG or FLIC, or list a sprite's layers
  warm-up            compile everything now, as for a container
  completion         print the script for a shell's tab completion"""
