"""Each task as a plain state machine: give the next trial, take an answer."""

# Importing a task enters it in `TASKS`. Tables and reports come in this order.
from corrlab.tasks import discrimination, bisection, reproduction, estimation, own, question  # noqa: F401, I001
