// Stands in for the page where there is no Node.js to build it.
#include "server/web/page.h"

std::span<const sightline::PageFile> sightline::page_files() {
  return {};
}
