from anim_dither.cli import run

run()
