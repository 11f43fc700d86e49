"""What a report shows beyond the analyses that were asked for: the bearings, the machine and the inputs."""

from contextlib import suppress

import xarray as xr

from rotorpm.analyses import capacity, retention, ripple
from rotorpm.cache import cached
from rotorpm.errors import AccuracyError, RotorpmError
from rotorpm.files.specs.scenarios import Scenario
from rotorpm.loads.ripple import Ripple
from rotorpm.machine import laws
from rotorpm.machine.assemble import assemble
from rotorpm.machine.description import Machine
from rotorpm.machine.linear import Linear
from rotorpm.magnets.rings import Magnets
from rotorpm.magnets.sectors.ripple import has_ripple
from rotorpm.report.exhibits import BearingExhibit, Exhibits
from rotorpm.runs import drawings
from rotorpm.runs.runner import Runner

_MOST_BEARINGS = 4
_MOST_BODIES = 6  # for equations that are worth reading


def exhibits_of(runner: Runner) -> Exhibits:
    scenario, model = runner.scenario, runner.scenario.model
    exhibits = Exhibits()
    if isinstance(model, Magnets) or not any(spec.analysis.needs_machine for spec in scenario.analyses.values()):
        bearings = {magnets.name: magnets for magnets in scenario.bearings.values() if isinstance(magnets, Magnets)}
        exhibits.bearings = [
            BearingExhibit(drawings.section(magnets), None, retention=_retention(magnets, runner))
            for magnets in list(bearings.values())[:_MOST_BEARINGS]
        ]
        return exhibits
    case = runner.case
    system, displacement = case.system, case.equilibrium.displacement
    exhibits.layout = drawings.layout(system)
    exhibits.structures = [drawings.of_structure(structure) for structure in system.machine.structures]
    for site in system.bearings[:_MOST_BEARINGS]:
        assert site.bearing
        z = None if displacement is None else float(laws.pose(site, site.rows @ displacement)[2])
        magnets = site.bearing.magnets
        exhibits.bearings.append(
            BearingExhibit(
                drawings.section(magnets, z or 0.0) if magnets else None,
                capacity.run(site.bearing.on_axis).dataset,
                link=site.name,
                working_point=z,
                slices=drawings.map_slices(site.bearing) if site.bearing.limits.any() else None,
                map_attributes=site.bearing.table.attrs,
                ripple=_ripple(magnets, z, runner) if magnets and z is not None else None,
                retention=_retention(magnets, runner) if magnets else None,
            )
        )
    if displacement is not None and model.motion == "axial" and not (model.shafts or model.structures or model.hull):
        is_plain = len(model.bodies) <= _MOST_BODIES and not any(link.dynamic for link in model.links)
        exhibits.equations = _equations(case.linear) if is_plain else {}
    return exhibits


def unsolved(scenario: Scenario | None) -> Exhibits:
    """The picture of the machine alone."""
    if scenario and isinstance(scenario.model, Machine):
        with suppress(RotorpmError):  # a study may set right what its nominal case has wrong
            return Exhibits(layout=drawings.layout(assemble(scenario.model, mapped=False)))
    return Exhibits()


def _ripple(magnets: Magnets, z: float, runner: Runner) -> xr.Dataset | None:
    """At the working point, where the scenario has switched it on."""
    load = next((load for load in runner.scenario.loads if isinstance(load, Ripple)), None)
    if load is None or not has_ripple(magnets):
        return None
    inputs = [magnets.physical(), z, load.highest_order]
    try:
        return cached("orders", inputs, lambda: ripple.run(magnets, z, load.highest_order).dataset)
    except AccuracyError:  # all but in contact; no result rests on this picture
        return None


def _retention(magnets: Magnets, runner: Runner) -> xr.Dataset | None:
    """Unless an analysis shows it. Cached, since the field's kernel takes longer to load than to run."""
    scenario = runner.scenario
    if any(spec.type == "retention" and scenario.bearings[name] == magnets for name, spec in scenario.analyses.items()):
        return None
    return cached("retention", magnets.physical(), lambda: retention.run(magnets).dataset)


def _equations(linear: Linear) -> dict[str, str]:
    """Cached, since sympy takes longer to load than the machine does to solve."""

    def derive() -> xr.Dataset:
        from rotorpm.machine import symbolic

        return xr.Dataset(attrs=symbolic.written_out(linear))

    system = linear.system
    matrices = (
        system.mass.diagonal(),
        system.rows,
        linear.site_stiffness,
        linear.site_damping,
        linear.slow_state_damping,
    )
    inputs = [list(system.pieces), [site.name for site in system.sites], *(matrix.tolist() for matrix in matrices)]
    return cached("equations", inputs, derive).attrs
