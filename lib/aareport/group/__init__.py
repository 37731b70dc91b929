"""Group life and health business (Group Life and Health, 210034). The names here are calculations on arrays."""

from aareport.group.calm import Scenario, calm_assets, calm_liability
from aareport.group.projection import Decrement, Indexation, Projected, project_deaths, project_income

__all__ = [
    "Decrement",
    "Indexation",
    "Projected",
    "Scenario",
    "calm_assets",
    "calm_liability",
    "project_deaths",
    "project_income",
]
