"""Waits until other nodes really receive. DDS loses whatever is sent before both ends have found each other."""

import time
from collections.abc import Collection, Mapping
from typing import Any

from rcl_interfaces.srv import ListParameters
from rclpy.executors import SingleThreadedExecutor

from gait_estimation.nodes.base import GaitNode, helper_node

POLL_S = 0.05
SETTLED_S = 0.5  # discovery is taken to be over when no subscriber has appeared for so long
NOTICE_S = 10.0  # after so long, the log says what is waited for
ANSWER_TIMEOUT_S = 10.0  # a node that takes longer is no longer waited for
RETRY_S = 1.0  # the first request, or its answer, can itself be lost to discovery


class Listeners:
    """Asks nodes for their parameters, which nearly every node answers.

    Our clients are made after our publishers, so a node that answers has discovered those too, is running, and has
    received what was sent before the request.
    """

    def __init__(self, node: GaitNode, publishers: Collection[Any]) -> None:
        self._node, self._publishers = node, publishers
        self._caller = helper_node(node, "caller")
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self._caller)
        self._clients: dict[str, Any] = {}

    def wait(self, named: Mapping[str, float]) -> None:
        """Until the named nodes, or if there are none then any that subscribe, receive. Each has its time limit."""
        started, told = time.monotonic(), False
        missing = list(named)
        while not self._node.ending.wait(POLL_S):
            waited_s = time.monotonic() - started
            missing = [name for name in missing if waited_s < named[name] and not self._answers(name, RETRY_S)]
            if not missing and (named or self._subscription_count()):
                break
            if not told and waited_s > (NOTICE_S if named else RETRY_S):
                self._node.get_logger().info(f"Waiting for {', '.join(missing) or 'a subscriber'}.")
                told = True
        count = -1
        while count != (count := self._subscription_count()) and not self._node.ending.wait(SETTLED_S):
            pass
        for publisher in self._publishers:
            for subscriber in self._node.get_subscriptions_info_by_topic(publisher.topic_name):
                if not subscriber.node_name.startswith("_"):  # hidden, or not yet known by name
                    self._client(f"{subscriber.node_namespace.rstrip('/')}/{subscriber.node_name}")
        self._node.ending.wait(POLL_S)
        self.catch_up()

    def catch_up(self) -> None:
        """Until the listeners have received all that was sent."""
        for name, client in list(self._clients.items()):
            if not (client.service_is_ready() and self._answers(name, ANSWER_TIMEOUT_S)):
                self._caller.destroy_client(self._clients.pop(name))

    def close(self) -> None:
        self._executor.shutdown()
        self._caller.destroy_node()

    def _subscription_count(self) -> int:
        return sum(publisher.get_subscription_count() for publisher in self._publishers)

    def _client(self, name: str) -> Any:
        name = self._caller.resolve_service_name(name)
        if name not in self._clients:
            self._clients[name] = self._caller.create_client(ListParameters, f"{name}/list_parameters")
        return self._clients[name]

    def _answers(self, name: str, timeout_s: float) -> bool:
        client, deadline = self._client(name), time.monotonic() + timeout_s
        while client.service_is_ready() and time.monotonic() < deadline and not self._node.ending.is_set():
            call = client.call_async(ListParameters.Request(prefixes=["none"]))
            self._executor.spin_until_future_complete(call, RETRY_S)
            if call.done():
                return True
            client.remove_pending_request(call)
        return False
