// Lag against viewcell size: the same routes, travelled with every combination of some factors.
#pragma once

#include "client/load/results/result.h"

namespace sightline {

/// A city, as one engine and one culling serve it.
struct Site {
  /// As in Combination.
  std::string city;
  /// For a LocalServer; none for one that runs already.
  std::vector<std::string> server_arguments;
  Served served;
  std::shared_ptr<const GivenRoute> route;
};

/// The clients that are on one server at one time.
struct Sitting {
  const Site* site = nullptr;
  std::uint64_t seed = 0;
  std::vector<Combination> combinations;
  double ramp_s = 0;
};

struct SweepPlan {
  std::vector<Site> sites;
  std::vector<bool> instant_modes;
  std::vector<double> pixels;
  std::vector<std::size_t> client_counts;
  std::vector<double> speeds_kmh;
  std::vector<std::string> links;
  /// By name. There may be none.
  std::map<std::string, std::shared_ptr<const LinkTrace>> traces;
  std::vector<double> cell_sizes_m;
  /// One for each repeat.
  std::vector<std::uint64_t> seeds;

  /// All the rest. Its tolerance is that of one pixel.
  Traveller traveller;
  double duration_s = 0;
  std::optional<double> ramp_s;
  /// The most clients of a sitting, unless one combination has more.
  std::size_t at_once = 0;

  /// Repeat by repeat, so that a sweep that is cut short has some of everything. Where the number
  /// of clients is a factor, each combination has the server to itself.
  std::vector<Sitting> sittings() const;

  /// Each with the index of its combination.
  std::pair<std::vector<Traveller>, std::vector<std::size_t>> travellers_of(
      const Sitting& sitting, const Address& server) const;

  /// Two plans with the same can go on from each other. They may differ in their seeds.
  Digest digest() const;
};

/// A link has commas of its own, so a time or a loss goes with what is before it: "dsl,1mbit,100ms"
/// is two.
std::vector<std::string> split_links(const std::vector<std::string>& words);

}  // namespace sightline
