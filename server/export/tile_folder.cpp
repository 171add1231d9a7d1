#include "server/export/tile_folder.h"

#include <fcntl.h>
#include <unistd.h>

#include <fstream>

#include "common/atomic_file.h"
#include "common/error.h"

namespace sightline {
namespace {

namespace fs = std::filesystem;

/// Leaves whatever a tileset would not have written.
void remove_tiles(const fs::path& folder) {
  std::error_code ignored;
  if (is_symlink(folder, ignored)) return;
  for (const fs::path& file : fs::directory_iterator(folder, ignored)) {
    if (file.extension() == ".glb" || file.extension() == ".json") fs::remove(file, ignored);
  }
  ::rmdir(folder.c_str());
}

}  // namespace

TileFolder::TileFolder(const fs::path& tileset)
    : parent_(absolute(behind_links(tileset)).parent_path()),
      links_parent_(absolute(tileset).parent_path()),
      prefix_(behind_links(tileset).stem().string() + "-"),
      draft_(parent_ / ("." + prefix_ + "draft")) {
  remove_tiles(draft_);  // What an interrupted export left.
  make_folder(draft_);
}

TileFolder::~TileFolder() {
  remove_tiles(draft_);
}

bool TileFolder::is_name_of_one(std::string_view name) {
  constexpr std::size_t kDigits = 16;
  const std::size_t dash = name.find_last_not_of("0123456789abcdef");
  return name.size() > kDigits && dash == name.size() - kDigits - 1 && name[dash] == '-';
}

void TileFolder::write(const std::string& name, std::string_view bytes) {
  std::ofstream out(draft_ / name, std::ios::binary);
  out.write(bytes.data(), std::ssize(bytes));
  out.close();
  if (!out) throw Error("{}: cannot be written: {}", (draft_ / name).string(), last_system_error());
  sum_ += static_cast<std::uint64_t>(extended(extended(Digest::kOfNothing, name), bytes));
  ++files_;
  bytes_ += bytes.size();
}

std::string TileFolder::commit() {
  // Once for all of them; a flush for each would take longer than the export.
  if (const int folder = ::open(draft_.c_str(), O_RDONLY | O_CLOEXEC); folder >= 0) {
    ::syncfs(folder);
    ::close(folder);
  }
  name_ = fmt::format("{}{:016x}", prefix_, sum_.load());
  make_folder(parent_ / name_);
  for (const fs::path& file : fs::directory_iterator(draft_)) {
    std::error_code fault;
    fs::rename(file, parent_ / name_ / file.filename(), fault);
    if (fault)
      throw Error("{}: cannot be written: {}", (parent_ / name_).string(), fault.message());
  }
  if (std::error_code fault; !exists(links_parent_ / name_, fault)) {
    create_directory_symlink(relative(parent_ / name_, links_parent_), links_parent_ / name_,
                             fault);
    if (fault)
      throw Error("{}: cannot be written: {}", (links_parent_ / name_).string(), fault.message());
  }
  return name_;
}

void TileFolder::remove_others() const {
  std::error_code ignored;
  const auto is_earlier = [&](const std::string& name) {
    return name != name_ && name.size() == name_.size() && name.starts_with(prefix_) &&
           is_name_of_one(name);
  };
  for (const fs::path& folder : fs::directory_iterator(parent_, ignored)) {
    if (!is_earlier(folder.filename())) continue;
    const fs::path link = links_parent_ / folder.filename();
    if (link != folder && is_symlink(link, ignored) && equivalent(link, folder, ignored))
      fs::remove(link, ignored);
    remove_tiles(folder);
  }
}

}  // namespace sightline
