from ._peeling import nystrom_peel, rsvd_peel
from ._matrix import HODLR, load
