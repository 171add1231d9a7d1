#pragma once

#include <filesystem>

#include "server/import/models/raw_model.h"
#include "server/import/textures/charts.h"
#include "server/model/scene.h"

namespace sightline {

/// Tells a scan from the other models of an import, and keeps its triangles on disk in small
/// pieces, each of which becomes an object.
///
/// A scan is much rough surface, in small triangles, that covers the ground. A few tiles do not
/// show that, so what may be a part of one waits until enough has been read.
class ScanSpool {
 public:
  struct Piece {
    std::string name;
    std::string attributes;
    Box bounds;
    std::uint64_t offset = 0;
    std::uint32_t vertices = 0;
    std::uint32_t triangles = 0;
    std::size_t layer = 0;
  };

  /// A walker needs only those that are near at their finest, so they are small.
  static constexpr std::size_t kTrianglesOfAPiece = 3000;
  static constexpr std::size_t kMostTrianglesOfAPiece = 21'000;

  /// Its file has no name, and goes with it.
  explicit ScanSpool(std::filesystem::path folder, std::size_t piece_triangles = kTrianglesOfAPiece)
      : folder_(std::move(folder)), piece_triangles_(piece_triangles) {}
  ~ScanSpool();
  ScanSpool(const ScanSpool&) = delete;
  ScanSpool& operator=(const ScanSpool&) = delete;

  /// Takes a model that is in the scene's coordinates, and returns true, if it may be of a scan.
  bool offer(RawModel& model, CityPlan& plan);
  /// When all has been read: those that it took, if they are no scan after all.
  std::vector<RawModel> finish(CityPlan& plan);
  /// After that, by whole millimetres.
  void move(std::size_t layer, const GridPoint& shift);

  // Then any number of threads may use the rest.

  const std::vector<Piece>& pieces() const { return pieces_; }
  const Box& bounds() const { return bounds_; }
  /// About the length of a triangle's edge.
  double edge_m() const { return std::sqrt(2 * area_m2_ / static_cast<double>(triangles_)); }
  /// Where its rim cuts through a house, the back of a wall then hides nothing, as in other
  /// viewers. One that faces downwards on the whole has been turned inside out by mistake.
  bool is_one_sided() const { return are_all_one_sided_ && upward_area_m2_ > 0; }
  MappedMesh load(std::size_t piece) const;
  /// Those whose bounds meet `area`, in order.
  std::vector<std::size_t> near(const Rect& area) const;

 private:
  bool is_a_scan(bool is_all_read) const;
  void make_index();
  void spool(const RawModel& model, CityPlan& plan);
  void write(const RawModel& model, std::span<const std::array<std::uint32_t, 3>> triangles,
             std::string name);

  std::filesystem::path folder_;
  std::size_t piece_triangles_;
  int file_ = -1;
  std::uint64_t file_bytes_ = 0;
  std::vector<RawModel> waiting_;
  bool has_taken_last_ = false;
  std::size_t triangles_ = 0;
  double area_m2_ = 0;
  double plan_area_m2_ = 0;
  double upward_area_m2_ = 0;
  bool are_all_one_sided_ = true;
  /// For each point of the model that is being cut up, its number in the piece, from 1.
  std::vector<std::uint32_t> numbers_;
  std::vector<Piece> pieces_;
  Box bounds_;
  std::optional<Scene> index_;
};

}  // namespace sightline
