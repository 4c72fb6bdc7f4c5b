"""`python -m vqe` is the command `vqe`, for an environment whose scripts are not on PATH."""

import os
import sys

from ._binary import locate

os.execv(locate(), ["vqe", *sys.argv[1:]])
