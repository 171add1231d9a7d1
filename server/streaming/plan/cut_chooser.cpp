#include "server/streaming/plan/cut_chooser.h"

namespace sightline {
namespace {

double rounded_down(double radians) {
  constexpr double kRoundingError = 1 + 1e-9;
  constexpr double kLeastPixels = 1e-6;
  const double pixels = std::max(radians / kPixelRadians * kRoundingError, kLeastPixels);
  const double octave = std::exp2(std::floor(std::log2(pixels)));
  const auto* step =
      std::upper_bound(policy::kCutSteps.begin() + 1, policy::kCutSteps.end(), pixels / octave);
  return step[-1] * octave * kPixelRadians;
}

}  // namespace

CutChooser::CutChooser(const Snapshot& city, double tolerance_radians)
    : ground_(city.info().ground()), has_scan_(city.scene().has_scan()) {
  if (!city.scene().groups().empty() && tolerance_radians > 0 && tolerance_radians < kInfinity)
    radians_ = wanted_ = rounded_down(tolerance_radians);
  // The objects of a scan have no coarse form but its patches.
  if (city.scene().has_scan() && tolerance_radians == kInfinity)
    radians_ = wanted_ = Cut::kScanAsideFactor * kPixelRadians;
}

void CutChooser::set_wanted(double tolerance_radians) {
  if (wanted_ == 0) return;
  const bool is_tight = radians_ > wanted_;
  wanted_ = rounded_down(tolerance_radians);
  radians_ = is_tight ? std::max(radians_, wanted_) : wanted_;
}

Cut CutChooser::cut_at(double tolerance_radians, const Viewcell& cell) const {
  Cut cut = Cut::for_cell(cell, tolerance_radians, ground_);
  if (cut.is_from_the_street && tolerance_radians > kPixelRadians && tolerance_radians == wanted_)
    cut.nearest_group_m = policy::kNearestGroupOnFootM;
  if (has_gaze_ && !cut.is_from_the_street && tolerance_radians > 0)
    cut.aside_factor =
        std::clamp(policy::kCoarsestRadians / tolerance_radians, 1.0, policy::kAsideFactorInTheAir);
  return cut;
}

Cut CutChooser::stopgap_for(const Viewcell& cell) const {
  if (!has_scan_ || radians_ == 0) return cut_for(cell);
  Cut cut = cut_at(std::min(policy::kPreviewFactor * radians_, policy::kCoarsestRadians), cell);
  cut.anchor.max.z = std::max(cut.anchor.max.z, cut.anchor.min.z + policy::kStopgapAnchorHeightM);
  return cut;
}

bool CutChooser::fit_to_budget(const Cell& own, const Ledger& ledger) {
  if (radians_ == 0 || own.computed_ids() == nullptr || weighed_ == own.ticket->pvs()) return false;
  weighed_ = own.ticket->pvs();
  const double share = ledger.share_of_budget(*weighed_);
  const bool has_moved = std::exchange(weighed_box_, own.box()) != own.box();
  if (share > policy::kTightShare && radians_ < policy::kCoarsestRadians) {
    radians_ = std::min(2 * std::max(radians_, kPixelRadians / 4), policy::kCoarsestRadians);
    return true;
  }
  if (share >= policy::kLooseShare || radians_ == wanted_ || !has_moved) return false;
  radians_ = std::max(radians_ / 2, wanted_);
  return true;
}

}  // namespace sightline
