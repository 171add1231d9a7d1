#include "client/load/study/sweep_folder.h"

#include "client/load/results/result_file.h"
#include "client/load/study/sweep_report.h"
#include "client/load/study/sweep_table.h"
#include "common/atomic_file.h"

namespace sightline {
namespace {

struct Presentation {
  const char* name;
  FileKind (*kind)();
  std::string (*text_of)(const Result&);
};

constexpr std::array<Presentation, 3> kPresentations{
    {{"results.csv", sweep_table_kind, to_csv},
     {"report.html", sweep_report_kind, to_html},
     {"figure.svg", sweep_figure_kind, to_figure}}};

}  // namespace

SweepFolder::SweepFolder(std::filesystem::path path) : path_(std::move(path)) {
  make_folder(path_);
  for (const Presentation& file : kPresentations)
    require_replaceable(path_ / file.name, file.kind());
  const AtomicFile trial(path_ / kResultFileName, result_file_kind());
}

std::optional<Result> SweepFolder::saved() const {
  const std::filesystem::path file = path_ / kResultFileName;
  return exists(file) && file_size(file) > 0 ? std::optional(read_result(file)) : std::nullopt;
}

void SweepFolder::save(const Result& result) const {
  Json json;
  write_result(result, json);
  write_file(path_ / kResultFileName, result_file_kind(), text_of(json) + '\n');
  show(result);
}

void SweepFolder::show(const Result& result) const {
  for (const Presentation& file : kPresentations)
    write_file(path_ / file.name, file.kind(), file.text_of(result));
}

}  // namespace sightline
