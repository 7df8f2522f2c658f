import signal
import sys
from pathlib import Path

# A job that a shell starts in the background inherits "ignore Ctrl-C".
signal.signal(signal.SIGINT, signal.default_int_handler)
# The corpus has problems with planted solutions.
sys.path.append(str(Path(__file__).parents[2] / "bench"))
