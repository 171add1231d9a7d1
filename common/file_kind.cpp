#include "common/file_kind.h"

#include <algorithm>
#include <fstream>

#include "common/error.h"
#include "common/parse_number.h"

namespace sightline {
namespace {

/// Any other ending, such as .new or .2, promises nothing.
constexpr std::string_view kKnownExtensions =
    ".city .txt .md .csv .tsv .json .jsonl .xml .yaml .yml .toml .html .htm .css .js .pdf .doc "
    ".docx .xls .xlsx .png .jpg .jpeg .gif .bmp .tga .webp .avif .heic .tif .tiff .svg .eps .exr "
    ".hdr .ppm .pgm .pfm .ico .psd .mp4 .m4v .mov .avi .mkv .webm .mpg .mpeg .ogv .wmv .zip .gz "
    ".bz2 .xz .zst .7z .tar .obj .mtl .glb .gltf .ply .stl .fbx .dae .3ds .usdz .b3dm .3tz .las "
    ".laz .osm .pbf .geojson .gpx .kml .kmz .gml .cityjson .shp .shx .dbf .prj .gpkg .fgb .flv "
    ".3gp .m2ts .mts .ts .ogg .mp3 .wav .flac .m4a .apng .jxl .jp2 .j2k .jfif .heif .dds .ktx "
    ".ktx2 .pnm .pbm .xcf .ps .rtf .odt .ods .ppt .pptx .tgz .rar .pem "
    ".key";

}  // namespace

bool is_bare_png(std::string_view start, std::string_view chunk) {
  constexpr std::size_t kAfterHeader = 33;
  constexpr std::size_t kChunkFrame = 12;  // Its size, its name and its checksum.
  if (!start.starts_with("\x89PNG") || start.size() < kAfterHeader + kChunkFrame) return false;
  const std::size_t next =
      kAfterHeader + kChunkFrame + static_cast<unsigned char>(start[kAfterHeader + 3]);
  return start.substr(kAfterHeader + 4, 4) == chunk && start.size() > next + 4 &&
         start.substr(next + 4, 4) == "IDAT";
}

std::string extension_of(const std::filesystem::path& path) {
  std::string extension = path.extension();
  for (char& c : extension) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return extension;
}

void require_fitting_name(const std::filesystem::path& path, const FileKind& kind) {
  const std::string extension = extension_of(path);
  if (std::ranges::count(kind.extensions, extension) == 0 &&
      std::ranges::count(split(kKnownExtensions, ' '), extension) > 0) {
    throw UsageError("{}: {} is not a {} file; end the name in {}", path.string(), kind.name,
                     extension, kind.extensions.front());
  }
}

void require_replaceable(const std::filesystem::path& path, const FileKind& kind) {
  std::error_code error;
  const auto status = std::filesystem::status(path, error);
  if (status.type() == std::filesystem::file_type::not_found) return;
  if (error) throw Error("{}: cannot write: {}; name another file", path.string(), error.message());
  if (!is_regular_file(status))
    throw Error("{}: is a folder or a device; name a file to write", path.string());
  if (file_size(path, error) == 0) return;

  std::ifstream file(path, std::ios::binary);
  std::string start(1 << 16, '\0');
  start.resize(file.read(start.data(), std::ssize(start)).gcount());
  if (start.empty()) {
    throw Error("{}: cannot read: {}, so it is not replaced; name another file", path.string(),
                last_system_error());
  }
  if (!kind.is_one(start)) {
    throw Error("{}: is not {} that Sightline wrote, so it is not replaced; name another file",
                path.string(), kind.name);
  }
}

void refuse_to_overwrite(const std::filesystem::path& input, const std::filesystem::path& output) {
  std::error_code ignored;
  if (std::filesystem::equivalent(input, output, ignored)) {
    throw UsageError("{}: is both an input and the output; name another file to write",
                     output.string());
  }
}

}  // namespace sightline
