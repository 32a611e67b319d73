"""The tests' matrices are small, and several BLAS threads crawl on a busy machine."""

import os

from experiments.process import ONE_THREAD

os.environ.update(ONE_THREAD)
