"""`declare_zero`, `reset` and `save_mounting`. One call reaches the pipeline of every estimator process."""

from collections.abc import Callable, Mapping
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future
from std_srvs.srv import Trigger

from gait_estimation.body.errors import InputError
from gait_estimation.body.mounting import save_mounting
from gait_estimation.nodes.spinning import STEADY
from gait_estimation.pipeline import OUTPUTS, Pipeline

FRONT = OUTPUTS[0]  # the node that offers the services to users, and passes the calls on
ANSWER_TIMEOUT_S = 2.0


def _declare_zero(pipeline: Pipeline) -> str:
    pipeline.declare_zero()
    return "This pose is now zero."


def _reset(pipeline: Pipeline) -> str:
    pipeline.reset()
    return "All that was learnt is forgotten."


def _save_mounting(pipeline: Pipeline) -> str:
    rig, mounting = pipeline.rig, pipeline.mounting()
    if rig.mounting is None:
        raise InputError(f"{rig.place('mounting')}: the rig names no file to save to. Add `mounting: FILE` to it.")
    if not mounting.sensors:
        raise InputError("No sensor's mounting is known yet. Walk a few strides first.")
    save_mounting(mounting, rig.mounting)
    return f"Saved the mounting of {', '.join(mounting.sensors)} to {rig.mounting}."


ACTIONS = {"declare_zero": _declare_zero, "reset": _reset, "save_mounting": _save_mounting}
FOR_EVERY_PIPELINE = ("declare_zero", "reset")


def offer_services(nodes: Mapping[str, Node], pipeline: Pipeline) -> None:
    name, host = next(iter(nodes.items()))
    for action, act in ACTIONS.items():
        if name == FRONT:
            others = [other for other in OUTPUTS if other not in nodes and action in FOR_EVERY_PIPELINE]
            _Service(host, action, act, pipeline, others)
        elif action in FOR_EVERY_PIPELINE:
            _Service(host, f"{name}/_{action}", act, pipeline, [])  # the underscore hides it from users


class _Service:
    def __init__(self, node: Node, name: str, act: Callable[[Pipeline], str], pipeline: Pipeline, others: list[str]):
        self._node, self._act, self._pipeline = node, act, pipeline
        self._group = ReentrantCallbackGroup()  # estimates go on while a call waits for the other processes
        self._clients = {
            other: node.create_client(Trigger, f"{other}/_{name}", callback_group=self._group) for other in others
        }
        node.create_service(Trigger, name, self._answer, callback_group=self._group)

    async def _answer(self, _: Any, response: Any) -> Any:
        try:
            response.message, faults = self._act(self._pipeline), []
        except InputError as error:
            faults = [str(error)]
        else:
            # One that is not running starts afresh in any case.
            running = {name: client for name, client in self._clients.items() if client.service_is_ready()}
            faults = await self._pass_on(running) if running else []
        response.success = not faults
        response.message = " ".join(faults) or response.message
        self._node.get_logger().info(response.message)
        return response

    async def _pass_on(self, clients: Mapping[str, Any]) -> list[str]:
        """Returns what went wrong."""
        calls = {name: client.call_async(Trigger.Request()) for name, client in clients.items()}
        over = Future()

        def finish(_: Future | None = None) -> None:
            if not over.done() and (_ is None or all(call.done() for call in calls.values())):
                over.set_result(None)

        timer = self._node.create_timer(ANSWER_TIMEOUT_S, lambda: finish(), self._group, STEADY)
        for call in calls.values():
            call.add_done_callback(finish)
        await over
        self._node.destroy_timer(timer)
        faults = []
        for name, call in calls.items():
            if not call.done():
                clients[name].remove_pending_request(call)
                faults.append(f"The {name} estimator did not answer. Call again.")
            elif not call.result().success:
                faults.append(f"The {name} estimator refused: {call.result().message}")
        return faults
