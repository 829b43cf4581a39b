"""The graph as a launch description."""

from collections.abc import Sequence
from typing import Any

from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from gait_estimation.nodes.graph import RESPAWN_DELAY_S, Process, graph_of
from gait_estimation.nodes.options import Options
from gait_estimation.nodes.viewing import viewer_actions
from launch import LaunchContext, LaunchDescription


def launch_description(arguments: Sequence[str]) -> LaunchDescription:
    """`arguments` are names of `Options`. The first has no default."""

    def start(context: LaunchContext) -> list[Node]:
        options = Options.of(**{name: context.launch_configurations[name] for name in arguments})
        return [*map(_action, graph_of(options)), *(viewer_actions(options) if options.rviz else ())]

    declared = [_declaration(name, required=name == arguments[0]) for name in arguments]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])


def _declaration(name: str, required: bool) -> DeclareLaunchArgument:
    field = Options.model_fields[name]
    default = "" if field.default in ((), None) else str(field.default).lower()
    return DeclareLaunchArgument(name, default_value=None if required else default, description=field.description)


def _action(process: Process) -> Node:
    return Node(
        package="gait_estimation",
        executable="nodes",
        exec_name=process.name,
        arguments=list(process.nodes),
        namespace=process.namespace,
        parameters=[{name: _typed(value) for name, value in process.parameters.items()}],
        additional_env={"OPENBLAS_NUM_THREADS": "1"},
        prefix=" ".join(process.prefix) or None,
        respawn=process.respawn,
        respawn_delay=RESPAWN_DELAY_S,
        on_exit=Shutdown(reason=f"{process.name} has ended") if process.ends_graph else None,
        output="screen",
    )


def _typed(value: Any) -> ParameterValue:
    """Without a type, launch would read a file named `1` or `a: b` as YAML."""
    return ParameterValue(value, value_type=list[str] if isinstance(value, list) else type(value))
