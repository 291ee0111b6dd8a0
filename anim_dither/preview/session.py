"""What the page can ask for, and which of those tasks may run side by side."""

import re
import shutil
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import mkdtemp
from typing import TypeAlias

from anim_dither.errors import AnimDitherError
from anim_dither.palette import given_palette
from anim_dither.palette.files import PALETTE_SUFFIXES, encode_palette, load_palette
from anim_dither.preview import equivalents
from anim_dither.preview.channel import CancelledError, Channel, Watcher
from anim_dither.preview.controls import placed, swatches
from anim_dither.preview.footage import Span
from anim_dither.preview.form import Choice, Form, Values
from anim_dither.preview.subject import Subject, carried_over, rereadable
from anim_dither.preview.survey import Survey
from anim_dither.preview.uploads import MOST_UPLOAD_BYTES, MOST_UPLOAD_FILES, Body, Upload, receive
from anim_dither.runtime.kernel import when_compiling

Task: TypeAlias = Callable[[Subject, Choice, float, Channel], None]

_CROPPING_SIDE = 1600  # The picture under the crop box need not be larger than a window.
_STOPPING_SECONDS = 3


class Session:
    """One run of the command. Its files lie in `folder`, under names that the page cannot choose.

    Each lock lets one task of its kind run, which bounds the memory however much is asked.
    """

    def __init__(self, form: Form, folder: Path, explain: Callable[[BaseException], str]) -> None:
        self._form, self._folder, self._explain = form, folder, explain
        self.stopping = threading.Event()
        self.tasks: dict[str, Task] = {
            "render": self._render,
            "save": self._save,
            "timeline": self._timeline,
            "uncropped": self._uncropped,
            **{f"palette{end}": partial(self._save_palette, end) for end in PALETTE_SUFFIXES},
        }
        self._locks = [threading.Lock() for _ in range(5)]
        self._encoding, self._surveying, self._browsing, self._cropping, self._opening = self._locks
        self._subject: Subject | None = None
        self._uploaded: Path | None = None  # The folder of the subject's files, if they are ours.
        if inputs := [rereadable(name, folder / str(at)) for at, name in enumerate(form.inputs)]:
            try:
                self._subject = Subject(form, inputs, folder, self._tell)
            except AnimDitherError as error:  # A bad input ends the command.
                error.args = (self._without_folder(str(error)),)
                raise

    def describe(self) -> dict[str, object]:
        """All that the page needs to begin."""
        subject = self._subject
        return (subject.form if subject else self._form).describe() | {
            "subject": subject and subject.key,
            "uploadLimits": {"bytes": MOST_UPLOAD_BYTES, "files": MOST_UPLOAD_FILES},
            "paletteEndings": PALETTE_SUFFIXES,
        }

    def answer(self, task: Task, values: Values, at: float, key: str, channel: Channel) -> None:
        """`key` is that of the page's subject, if it says. Another tab may have replaced that."""
        subject = self._subject
        if not subject or key not in ("", subject.key):
            channel.send("opened")
            return
        with self._reporting(channel, values, subject):
            task(subject, subject.form.choice(values), at, channel)

    def upload(self, body: Body, channel: Channel) -> None:
        """A palette is sent back as colours. Other files replace the subject, if they open."""
        with self._opening, self._reporting(channel, {}, None):
            folder = Path(mkdtemp(dir=self._folder))
            try:
                upload = receive(body, folder)
                if upload.is_palette:
                    self._read_palette(upload, channel)
                else:
                    self._open(upload, folder, channel)
            finally:
                if folder != self._uploaded:
                    shutil.rmtree(folder, ignore_errors=True)
                body.skip()

    def stop(self) -> None:
        """Waits for the tasks to close their files and end their ffmpeg."""
        self.stopping.set()
        deadline = time.monotonic() + _STOPPING_SECONDS
        for lock in self._locks:
            lock.acquire(timeout=max(deadline - time.monotonic(), 0))

    @contextmanager
    def _reporting(
        self, channel: Channel, values: Values, subject: Subject | None
    ) -> Iterator[None]:
        try:
            yield
        except CancelledError:
            return
        except Exception as error:
            text = self._explain(error)
            is_input = bool(subject and subject.is_named_in(text))
            channel.send("error", message=placed(self._without_folder(text), values, is_input))
        channel.send("done")

    def _open(self, upload: Upload, folder: Path, channel: Channel) -> None:
        values = carried_over(upload.values, self._subject, upload.files)
        form = self._form.for_uploads([file.name for file in upload.files], values)
        subject = Subject(form, upload.files, folder, self._tell)
        channel.check()
        self._subject, earlier, self._uploaded = subject, self._uploaded, folder
        if earlier:
            shutil.rmtree(earlier, ignore_errors=True)
        channel.send("opened")

    def _read_palette(self, upload: Upload, channel: Channel) -> None:
        file, *others = upload.files
        try:
            if others:
                raise AnimDitherError(f"{file.name}: there are several palettes; give one")
            channel.send("palette", colors=swatches(load_palette(file.path)))
        except AnimDitherError as error:
            text = str(error).replace(str(file.path), file.name)
            channel.send("error", message={"text": text, "option": "palette"})

    def _save_palette(
        self, ending: str, _: Subject, choice: Choice, __: float, channel: Channel
    ) -> None:
        """The page gives the colours that it shows as the palette."""
        if not (palette := given_palette(choice.settings)):
            raise AnimDitherError("there are no colours to save yet; wait for the picture")
        name = Path(choice.output).stem + ending
        notices: list[str] = []
        channel.send("bytes", encode_palette(palette, Path(name), notices.append))
        channel.send("download", name=name)
        self._tell(notices, choice, channel)

    def _render(self, subject: Subject, choice: Choice, at: float, channel: Channel) -> None:
        call = subject.form.inputs, choice.output, choice.values
        channel.send(
            "command",
            shells=equivalents.commands(*call),
            python=equivalents.python_call(*call),
            name=Path(choice.output).name,
            isSheet=choice.is_sheet,
        )
        span = Span(self._surveyed(subject, choice, channel), choice.settings)
        crop = choice.settings.crop
        channel.send(
            "range", start=float(span.start), end=float(span.end), crop=crop and crop._asdict()
        )

        def announce(*_: object) -> None:
            with suppress(CancelledError):  # The compiler is no place to stop.
                channel.send("compiling")

        with channel.turn(self._encoding), when_compiling(announce):
            subject.renderer.show_quickly(choice, span, at, channel)
            subject.renderer.show_whole(choice, span, channel)

    def _save(self, subject: Subject, choice: Choice, _: float, channel: Channel) -> None:
        self._surveyed(subject, choice, channel)
        with channel.turn(self._encoding):
            subject.renderer.whole(choice, channel).send_download(channel)

    def _timeline(self, subject: Subject, choice: Choice, _: float, channel: Channel) -> None:
        whole, watcher = self._surveyed(subject, choice, channel), Watcher(channel)
        pictures = whole.thumbnails(watcher)
        # A render says what is wrong with the input, if its range goes that far.
        with channel.turn(self._browsing), closing(pictures), suppress(AnimDitherError):
            channel.send("edges", times=[float(edge) for edge in whole.edges(watcher)])
            for at, pixels in pictures:
                channel.send_picture("thumbnail", pixels, time=float(at))

    def _uncropped(self, subject: Subject, choice: Choice, at: float, channel: Channel) -> None:
        whole = self._surveyed(subject, choice, channel)
        moment = Span(whole, replace(choice.settings, crop=None)).inside(at)
        with channel.turn(self._cropping):
            channel.send_picture("picture", whole.picture(moment, _CROPPING_SIDE))

    def _surveyed(self, subject: Subject, choice: Choice, channel: Channel) -> Survey:
        with channel.turn(self._surveying):
            return subject.surveyed(choice.settings, channel)

    def _tell(self, notices: Iterable[str], choice: Choice, channel: Channel) -> None:
        texts = dict.fromkeys(map(self._without_folder, notices))
        channel.send("notices", messages=[placed(text, choice.values) for text in texts])

    def _without_folder(self, text: str) -> str:
        """Messages name the output as the user will know it."""
        return re.sub(re.escape(str(self._folder)) + r"(?:[\\/]\w+)+[\\/]", "", text)
