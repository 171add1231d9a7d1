// A shared library with Sightline inside it, as an engine's plug-in would be.
#pragma once

/// Prints how many objects can be seen from the middle of a city: computed from its file, then
/// streamed from its server at HOST:PORT. Returns 0 on success.
extern "C" int print_visible(const char* city, const char* server);
