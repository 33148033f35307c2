"""Potential-field numerics on numpy and scipy. Nothing here needs QGIS, Qt or GDAL.

The names in `__all__` are public, and keep working from one release to the next.
"""

from .basement.cover import Basement, basement_from_grid, basement_from_lines
from .basement.ties import HoleChecks
from .depth.automatic.search import automatic_depth
from .depth.euler.deconvolution import euler_deconvolution
from .depth.euler.inversion import euler_inversion
from .depth.pointwise.an_eul import an_eul
from .depth.pointwise.spi import source_parameter_imaging
from .depth.pointwise.tilt_depth import tilt_depth
from .depth.spectral.depth import Spectra, spectral_depth
from .field import Field
from .filters.continuation import downward_continuation, upward_continuation
from .filters.derivatives import (
    analytic_signal,
    horizontal_derivative,
    horizontal_gradient,
    local_wavenumber,
    tilt_angle,
    tilt_gradient,
    vertical_derivative,
)
from .filters.microlevel import microlevel
from .filters.passes import band_pass, directional_filter
from .filters.pole import pseudogravity, reduce_to_equator, reduce_to_pole
from .filters.trend import remove_trend
from .fourier.spectrum import Derivatives
from .grid import Grid
from .interpretation.clusters import cluster_solutions
from .interpretation.drillholes import Comparison, compare_drill_holes, intercepts
from .interpretation.holes import DrillHole, Interval
from .interpretation.planning import PlannedHole, forecast_drill_holes, plan_drill_holes
from .interpretation.surface import Surface, depth_surface
from .maps.colours import Palette, Stretch
from .maps.edges import EdgeLine, edge_lines
from .maps.relief import shaded_relief
from .mending.mend import mend_grid
from .modelling.forward_grid import Prism, Sphere, forward_grid
from .modelling.magnetisation import Remanence
from .modelling.section.body import BodyProperty, SectionBody
from .modelling.section.fit.section_fit import SectionFit, fit_section
from .modelling.section.forward import forward_profile
from .modelling.section.inversion.compact import Inversion, compact_inversion
from .modelling.section.inversion.mask import Mask
from .modelling.section.regional import Regional
from .modelling.volume.cells import Cells
from .modelling.volume.inversion import Inversion3D, inversion_3d
from .profile import Profile
from .profiles.depth.analytic_signal import analytic_signal_depths, analytic_signal_stability
from .profiles.depth.deconvolution import profile_euler_depths, werner_depths
from .profiles.depth.dip import with_dip
from .profiles.depth.shape_rules import (
    gradient_ratio_depths,
    half_width_depths,
    profile_spi_depths,
    profile_tilt_depths,
)
from .profiles.filters import ProfileFilter, filter_profile
from .profiles.geometry.extraction import extract_profile, profile_from_stations
from .profiles.joint_fit.fit import joint_fit
from .readings import Readings
from .record import Quantity, Record
from .runtime.errors import InputError
from .solutions import FieldType, Solutions, shape_names
from .survey.cleaning.clean import CleanedSurvey, CleaningStep, clean_survey
from .survey.coverage import Spacing
from .survey.demo import demo_grid
from .survey.gridding.method import GriddingMethod
from .survey.gridding.survey_grid import Gridded, grid_readings
from .survey.igrf import igrf_intensity, reference_field
from .survey.main_field import subtract_igrf
from .synthetic.basement import demo_basement
from .synthetic.ore import ore_scene
from .tiling.arrays import depths_in_tiles, filter_in_tiles
from .tiling.lazy import lazy_depths, lazy_field_filter, lazy_filter

__all__ = [
    "Basement",
    "BodyProperty",
    "Cells",
    "CleanedSurvey",
    "CleaningStep",
    "Comparison",
    "Derivatives",
    "DrillHole",
    "EdgeLine",
    "Field",
    "FieldType",
    "Grid",
    "Gridded",
    "GriddingMethod",
    "HoleChecks",
    "InputError",
    "Interval",
    "Inversion",
    "Inversion3D",
    "Mask",
    "Palette",
    "PlannedHole",
    "Prism",
    "Profile",
    "ProfileFilter",
    "Quantity",
    "Readings",
    "Record",
    "Regional",
    "Remanence",
    "SectionBody",
    "SectionFit",
    "Solutions",
    "Spacing",
    "Spectra",
    "Sphere",
    "Stretch",
    "Surface",
    "an_eul",
    "analytic_signal",
    "analytic_signal_depths",
    "analytic_signal_stability",
    "automatic_depth",
    "band_pass",
    "basement_from_grid",
    "basement_from_lines",
    "clean_survey",
    "cluster_solutions",
    "compact_inversion",
    "compare_drill_holes",
    "demo_basement",
    "demo_grid",
    "depth_surface",
    "depths_in_tiles",
    "directional_filter",
    "downward_continuation",
    "edge_lines",
    "euler_deconvolution",
    "euler_inversion",
    "extract_profile",
    "filter_in_tiles",
    "filter_profile",
    "fit_section",
    "forecast_drill_holes",
    "forward_grid",
    "forward_profile",
    "gradient_ratio_depths",
    "grid_readings",
    "half_width_depths",
    "horizontal_derivative",
    "horizontal_gradient",
    "igrf_intensity",
    "intercepts",
    "inversion_3d",
    "joint_fit",
    "lazy_depths",
    "lazy_field_filter",
    "lazy_filter",
    "local_wavenumber",
    "mend_grid",
    "microlevel",
    "ore_scene",
    "plan_drill_holes",
    "profile_euler_depths",
    "profile_from_stations",
    "profile_spi_depths",
    "profile_tilt_depths",
    "pseudogravity",
    "reduce_to_equator",
    "reduce_to_pole",
    "reference_field",
    "remove_trend",
    "shaded_relief",
    "shape_names",
    "source_parameter_imaging",
    "spectral_depth",
    "subtract_igrf",
    "tilt_angle",
    "tilt_depth",
    "tilt_gradient",
    "upward_continuation",
    "vertical_derivative",
    "werner_depths",
    "with_dip",
]
