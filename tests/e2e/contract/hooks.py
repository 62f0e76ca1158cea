"""Holds schemathesis to the rules that the OpenAPI document can only state in words."""

import schemathesis


@schemathesis.hook
def filter_case(context, case):
    """A node reads each field as text, so a value of another JSON type need not be refused."""
    scenario = getattr(case.meta.phase.data, "scenario", None)
    return getattr(scenario, "name", None) != "INCORRECT_TYPE" and not is_long_broadcast(case.body)


@schemathesis.hook
def map_case(context, case):
    case.body = in_digits(case.body)
    return case


def is_long_broadcast(body):
    """With `cluster`, a payload must also fit a datagram, where an escape takes up to six bytes."""
    is_broadcast = isinstance(body, dict) and body.get("cluster") in (True, "true")
    return is_broadcast and len(str(body.get("payload"))) > 50


def in_digits(value):
    """To JSON Schema 10.0 is an integer, but a node takes digits alone."""
    if isinstance(value, dict):
        return {name: in_digits(inner) for name, inner in value.items()}
    return int(value) if isinstance(value, float) and value.is_integer() else value
