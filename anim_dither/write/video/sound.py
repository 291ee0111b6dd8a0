"""A video's sound, decoded before any picture is written, so that its faults cost only itself."""

import math
import re
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

from anim_dither.edit.spool import NoRoomError
from anim_dither.model.clip import Sound
from anim_dither.runtime import ffmpeg
from anim_dither.write.video.codecs import H264, VP9, Codec, length_of
from anim_dither.write.writer import Plan

_SHARE_OF_LIMIT = Fraction(1, 3)  # The most of --max-size that the sound asks for.
_LEAST_FOR_STEREO = 48_000  # Bits a second. Below this, one channel without the top octave is best.
_LOUDEST = -1.0  # In dBFS. A lossy codec overshoots a little.
_PEAK = re.compile(r"^\[Parsed_astats.*Peak level dB: (-?(?:\d+\.\d+|inf))", re.MULTILINE)


def sound_arguments(plan: Plan, codec: Codec) -> list[str]:
    """A second input for ffmpeg, and how to encode it. Empty if there is nothing to hear."""
    sound = plan.sound
    if sound and sound.remark:
        plan.notify(f"{plan.path}: {sound.remark}")
    if not (sound and sound.tracks):
        return []
    length, (least, usual) = length_of(plan.durations), codec.sound_rates
    limit = plan.settings.max_size
    rate = min(max(_allowed_rate(limit, length), least), usual) if limit else usual
    layout = "mono:sample_rates=24000" if rate < _LEAST_FOR_STEREO else "mono|stereo"
    filters = f"{_timing(sound, length)},aformat=sample_fmts=flt:channel_layouts={layout},astats"
    copy = Path(plan.cleanup.enter_context(TemporaryDirectory(prefix="anim-dither-")), "sound")
    if not (peaks := _PEAK.findall(_decode(plan, sound, filters, copy))):
        return []
    if rate < usual:
        plan.notify(
            f"{plan.path}: to fit --max-size, the sound has {rate // 1000} kbit/s in place of "
            f"{usual // 1000}; --mute leaves all the room to the picture"
        )
    # Mixing down adds channels up. Only what would then clip is turned down.
    gain = min(0, _LOUDEST - max(map(float, peaks)))
    filters = f"aresample=async=1:first_pts=0,volume={gain:.2f}dB"  # Gaps become silence.
    encoding = ["-af", filters, *codec.sound_options.split(), "-b:a", str(rate)]
    return [*ffmpeg.local_input(copy), *encoding]


def may_thin_sound(limit: int, length: Fraction) -> bool:
    """Whether `--max-size` lowers the rate of so many seconds of sound, in any format."""
    return _allowed_rate(limit, length) < max(codec.sound_rates[1] for codec in (H264, VP9))


def _allowed_rate(limit: int, length: Fraction) -> int:
    return 8 * limit * _SHARE_OF_LIMIT // length


def _decode(plan: Plan, sound: Sound, filters: str, copy: Path) -> str:
    """Put the first usable track in `copy`, and give ffmpeg's log; an empty one if none is."""
    name, causes = str(plan.path), []
    for track in range(sound.tracks):
        arguments = ["-y", "-loglevel", "level+info", "-copyts", *ffmpeg.local_input(sound.path)]
        arguments += ["-map", f"0:a:{track}", "-af", filters, "-c:a", "pcm_f32le", "-f", "nut"]
        run = ffmpeg.start(name, [*arguments, f"file:{copy}"])
        plan.cleanup.callback(ffmpeg.stop, run)
        log = run.communicate()[1].decode(errors="replace")
        if error := ffmpeg.lack_of_room(run.returncode):
            raise NoRoomError(name, error)
        if run.returncode:
            causes.append(ffmpeg.first_error(log) or "it was stopped")
            continue
        if causes:
            plan.notify(f"{name}: sound track {track + 1} is used; the first fails ({causes[0]})")
        if flaw := ffmpeg.first_error(log) or ("monotonic" in log and "its clock runs back"):
            plan.notify(f"{name}: the input's sound may be damaged ({flaw}); check the result")
        return log
    plan.notify(f"{name}: the sound is left out, since ffmpeg cannot convert it ({causes[0]})")
    return ""


def _timing(sound: Sound, length: Fraction) -> str:
    begins, ends = float(sound.start), float(min(sound.end or math.inf, sound.start + length))
    # Where recordings are joined, the next follows on at once, as its pictures do. The variables
    # are the shift so far (0), the time that is due (1), and how late this frame is (2).
    is_joint = f"not(between(ld(2),-{float(ffmpeg.CLOCK_RESTART)},{sound.longest_gap}))"
    steady = f"st(2,T+ld(0)-ld(1));if(N*{is_joint},st(0,ld(0)-ld(2)));"
    steady += "st(1,T+ld(0)+NB_SAMPLES/SR);PTS+round(ld(0)/TB)"
    return f"asetpts='{steady}',atrim=start={begins:f}:end={ends:f},asetpts=PTS-({begins:f})/TB"
