"""Network reliability, and the cheapest network that meets a reliability target."""

from netopt._version import __version__
from netopt.analysis.evaluate import evaluate
from netopt.analysis.reliability import importance, reliability
from netopt.errors import InputError, LimitError, NetoptError
from netopt.model.link_type import LinkType
from netopt.model.network import Network
from netopt.model.problem import Problem
