"""Python runs this in every process that the tests start. Collecting less garbage saves each about 0.7 s."""

import atexit
import gc

gc.set_threshold(50_000)
atexit.register(gc.freeze)
