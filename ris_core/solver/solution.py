"""One site, designed and scored."""

from dataclasses import dataclass

from ris_core.base.errors import InputError
from ris_core.base.scenario import Scenario
from ris_core.methods.method import Method
from ris_core.physics.budget import Budget, link_budget
from ris_core.physics.links.link import Link
from ris_core.physics.sites.fleet import Fleet
from ris_core.physics.sites.site import Site, aimed


@dataclass(frozen=True)
class Solution:
    """The solver's own objects behind a `Result`. Not part of the public API."""

    scenario: Scenario
    """As `aimed` at the site."""
    site: Site
    method: Method
    link: Link
    budget: Budget

    @property
    def fleet(self) -> Fleet:
        return self.site.fleet

    @property
    def scored(self) -> tuple[Scenario, Fleet, Budget]:
        """The arguments of most of the link's methods."""
        return self.scenario, self.fleet, self.budget

    @property
    def spread_dbm(self) -> tuple[float, float, float] | None:
        return self.link.spread_dbm(self.scenario, self.fleet)


def solve_site(scenario: Scenario, method: Method, site: Site) -> Solution:
    """Design and score one site."""
    scenario = aimed(scenario, site)
    link = method.design(scenario, site.fleet)
    if obstacle := link.obstacle(site.fleet):
        raise InputError(obstacle.format(method.name))
    return Solution(scenario, site, method, link, link_budget(scenario, site.fleet, link))
