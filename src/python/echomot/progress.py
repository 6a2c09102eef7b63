"""A progress bar for terminals, notebooks and log files."""

import sys
import time

WIDTH = 24


class Bar:
    """Draws over one line where that works, and otherwise prints a line for each tenth."""

    def __init__(self) -> None:
        self.redraws = sys.stderr.isatty() or "ipykernel" in sys.modules
        self.began = self.shown_at = time.monotonic()
        self.shown = 0.0
        self.first: float | None = None  # the share that was done when the marching began
        self.is_open = False

    def __call__(self, share: float) -> None:
        now = time.monotonic()
        if self.first is None:
            self.began, self.first = now, share
        waited = now - self.shown_at
        due = waited > 0.2 if self.redraws else waited > 60 or (waited > 1 and share >= self.shown + 0.1)
        if not due and not (share == 1 and self.is_open):
            return
        text = f"[{'#' * int(share * WIDTH):{WIDTH}}] {share:4.0%}"
        if self.first < share < 1:
            left = round((now - self.began) * (1 - share) / (share - self.first))
            text += f"  {left // 3600}:{left // 60 % 60:02}:{left % 60:02} left"
        sys.stderr.write(f"\r{text:{WIDTH + 24}}" if self.redraws else f"{text}\n")
        sys.stderr.flush()
        self.shown_at, self.shown, self.is_open = now, share, self.redraws

    def close(self) -> None:
        if self.is_open:
            print(file=sys.stderr, flush=True)
        self.is_open = False
