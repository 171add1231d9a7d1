// The flags that choose an engine, for every program that runs one.
#pragma once

#include "common/cli/program.h"
#include "server/visibility/engine.h"

namespace sightline {

inline void add_engine_flags(CLI::App& app, EngineSettings& settings) {
  add_choice(app, "--engine", settings.engine, engine_names(), "The visibility engine");
  app.add_option("--resolution", settings.resolution,
                 "Side of the finest ray bitmap: a power of two from 16 to 1024. Finer is tighter "
                 "and slower")
      ->check(CLI::IsMember(kResolutions).description(""))
      ->type_name("N")
      ->capture_default_str();
}

}  // namespace sightline
