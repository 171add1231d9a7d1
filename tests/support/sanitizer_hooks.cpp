// Linked into every program of a sanitizer build. It concerns only the system's own libraries,
// which are not built with the sanitizers; nothing of ours is excused.
// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" {

/// What a graphics driver keeps in its globals would look leaked once the driver was unloaded.
int dlclose(void* /*library*/) {
  return 0;
}

const char* __lsan_default_options() {
  return "print_suppressions=0";
}

const char* __lsan_default_suppressions() {
  return "leak:libfontconfig.so\n"
         "leak:libdbus-1.so\n";
}

/// Embree and Mesa order their own threads with atomics that ThreadSanitizer cannot see. Embree
/// also reads its settings through our instances of std::string's members, which are instrumented.
/// GDAL takes two of its locks in either order, and we use it from one thread.
const char* __tsan_default_suppressions() {
  return "called_from_lib:libembree\n"
         "race:libembree\n"
         "called_from_lib:swrast_dri.so\n"
         "deadlock:libgdal.so\n";
}
}
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)
