"""What all our nodes have in common."""

import threading
from collections.abc import Callable

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from gait_estimation.nodes.graph import PARAMETERS, kind_of
from gait_estimation.nodes.options import Options


class Ending(threading.Event):
    """Set when the process is to end: by a signal, or by a node that has finished or failed."""

    error: BaseException | None = None

    def fail(self, error: BaseException) -> None:
        self.error = self.error or error
        self.set()


class GaitNode(Node):
    def __init__(self, name: str, ending: Ending, ros_arguments: list[str] | None = None) -> None:
        super().__init__(name, cli_args=ros_arguments)
        self.ending = ending
        self.options = Options.of(**{key: self._declare(key) for key in PARAMETERS[kind_of(name)]})
        self._worker: threading.Thread | None = None

    def work(self, job: Callable[[], None]) -> None:
        """Runs a job that blocks in a thread of its own. The process ends when the job does."""

        def run() -> None:
            try:
                job()
            except BaseException as error:
                self.ending.fail(error)
            self.ending.set()

        self._worker = threading.Thread(target=run, name=self.get_name(), daemon=True)
        self._worker.start()

    def close(self) -> None:
        """Called once `ending` is set, and the executor has stopped."""
        if self._worker:
            self._worker.join()

    def _declare(self, name: str) -> object:
        field = Options.model_fields[name]
        descriptor = ParameterDescriptor(description=field.description, read_only=True, dynamic_typing=True)
        return self.declare_parameter(name, "" if field.default in ((), None) else field.default, descriptor).value


def helper_node(owner: Node, job: str) -> Node:
    """A hidden node, for a thread with an executor of its own."""
    return Node(
        f"_{owner.get_name()}_{job}",
        namespace=owner.get_namespace(),
        use_global_arguments=False,
        enable_rosout=False,
        start_parameter_services=False,
    )
