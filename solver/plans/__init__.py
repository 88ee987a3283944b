"""From a decision to the plan that is returned: timed, checked and explained."""
