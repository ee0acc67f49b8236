"""The flows' choices and what-ifs, as their forms in the UI show them."""

from typing import Annotated, Any

from pydantic import WithJsonSchema

from airfreq.case.settings import Method


def _choices(titles: dict[Any, str]) -> WithJsonSchema:
    """A row of buttons with these titles. Prefect would offer the types, such as bool and None."""
    choices = [
        {
            "title": title,
            "type": "boolean" if isinstance(value, bool) else "string",
            "const": value,
            # The UI repeats the choice under the buttons. As a list of one, it cannot be mistyped.
            "enum": [value],
            "x-enum-varnames": [title],
        }
        for value, title in titles.items()
    ]
    unset = {"title": "As the case says", "type": "null", "const": None}
    return WithJsonSchema({"anyOf": [unset, *choices]})


YesOrNo = Annotated[bool | None, _choices({True: "Yes", False: "No"})]
MethodChoice = Annotated[Method | None, _choices({"calibrated": "Calibrated", "paper": "Paper"})]
