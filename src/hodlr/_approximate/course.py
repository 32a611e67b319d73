"""How the error has fallen as the sketch grew, and what that says about the next step."""

import math

LEAST_STEP = 4  # columns: as many as the probes that join the sketch
LEAST_GROWTH, MOST_GROWTH = 0.04, 0.35  # the error may drop at once, so no step is very long
# An error that stalls beyond this width tends to end in such a drop, and gets shorter steps.
PLATEAU, PLATEAU_GROWTH = 24, 0.18
FALSE_ALARM = 3  # a stall was chance if the sketch has since grown by this factor without another
BASELINE = 0.85  # a slope is measured from a sketch at most this wide, since errors fall in steps
SLOW = 1  # an error that falls more slowly than this power of the width has stalled
STUCK = 0.3  # and this one means that it hardly falls at all
BRISK = 3  # a flat slope may be chance, so no step is longer than this power would need


class Course:
    """Extrapolation is exponential. Where the error falls as a power, steps are then too short."""

    def __init__(self) -> None:
        self.points: list[tuple[int, float]] = []  # columns, and the log of the error
        self.last_stall = 0  # in columns

    def record(self, columns: int, error: float) -> None:
        self.points.append((columns, math.log(max(error, 1e-300))))
        if self.stalled and columns > PLATEAU:
            self.last_stall = columns

    @property
    def slope(self) -> float:
        """The fall in the log of the error for each column; 0 if none is known."""
        columns, now = self.points[-1]
        earlier = [point for point in self.points if point[0] <= BASELINE * columns][-1:]
        return max([0, *((then - now) / (columns - width) for width, then in earlier)])

    @property
    def stalled(self) -> bool:
        return len(self.points) > 1 and self.slope * self.points[-1][0] < SLOW

    @property
    def stuck(self) -> bool:
        return self.stalled and self.slope * self.points[-1][0] < STUCK

    def columns_for(self, error: float) -> float:
        width, now = self.points[-1]
        return width + (now - math.log(error)) / self.slope if self.slope and error else math.inf

    def next_columns(self, error: float) -> int:
        width, now = self.points[-1]
        near = math.expm1(min((now - math.log(max(error, 1e-300))) / BRISK, 1))
        growth = PLATEAU_GROWTH if width < FALSE_ALARM * self.last_stall else MOST_GROWTH
        step = min(self.columns_for(error) - width, min(near, growth) * width)
        return width + math.ceil(max(step, LEAST_STEP, LEAST_GROWTH * width))
