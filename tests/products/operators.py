"""An operator that other processes can import, and that leaves a trace of what happens to it."""

import os
import signal
import uuid

import numpy as np

from tests.helpers import smooth

A = smooth(200) * np.linspace(1, 2, 200)


class Traced:
    shape, dtype = A.shape, A.dtype

    def __init__(self, folder, deadly=False):
        self.folder, self.deadly, self.done, self.A = folder, deadly, 0, A

    def __setstate__(self, state):
        self.__dict__.update(state)
        (self.folder / f"loaded-{os.getpid()}-{uuid.uuid4()}").touch()

    def matvec(self, x):
        self.done += 1
        if self.deadly and self.done > 10 and not (self.folder / "killed").exists():
            (self.folder / "killed").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return self.A @ x

    def rmatvec(self, x):
        return self.A.T @ x
