from collections.abc import Generator

from netopt._core.control import Control
from netopt._core.graph import Graph

def single_failures(graph: Graph, control: Control) -> list[int] | None: ...
def likeliest_cuts(graph: Graph, control: Control) -> Generator[list[int]]: ...
