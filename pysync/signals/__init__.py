"""The standard nodes, written in pysync itself: edges, events, timers and motion. Each call has its own memory."""

from pysync.signals.edges import changed as changed
from pysync.signals.edges import falling as falling
from pysync.signals.edges import rising as rising
from pysync.signals.events import dispatch as dispatch
from pysync.signals.events import first_of as first_of
from pysync.signals.events import fold as fold
from pysync.signals.events import hold as hold
from pysync.signals.events import keep as keep
from pysync.signals.events import on_change as on_change
from pysync.signals.events import sample as sample
from pysync.signals.motion import derivative as derivative
from pysync.signals.motion import integral as integral
from pysync.signals.motion import smooth as smooth
from pysync.signals.motion import spring as spring
from pysync.signals.motion import tween as tween
from pysync.signals.timers import after as after
from pysync.signals.timers import every as every
from pysync.signals.timers import random as random
