#pragma once

#include <utility>  // Before Asio.

#include <boost/asio/io_context.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/thread_pool.hpp>

#include "server/net/server.h"
#include "server/scene/city_file.h"
#include "server/streaming/world.h"

namespace sightline {

class BackgroundSampler;
class Editor;

/// The world that sessions share, and the threads that keep it up to date: the workers, the editor,
/// and the sampler if there is one. It belongs to the thread that runs `network`.
class ServedCity {
 public:
  /// `on_change` is called when sessions should ask for their sets again, with what has been
  /// removed.
  ServedCity(boost::asio::io_context& network, const std::filesystem::path& path,
             const ServerSettings& settings, std::function<void(const IdSet&)> on_change);
  ~ServedCity();

  World& world() { return world_; }

  /// Only if the settings have an admin token. `answer` is called later, after the change is out.
  void edit(std::string request, std::function<void(const wire::EditResult&)> answer);

  /// Lets `network` run out of work.
  void stop();

 private:
  PvsService::Threads threads();
  PvsService::Compute compute_in(const std::shared_ptr<const Snapshot>& snapshot) const;
  void swap_in(const std::shared_ptr<const Snapshot>& snapshot);
  void refresh_samples(Clock::duration interval);

  boost::asio::io_context& network_;
  const ServerSettings& settings_;
  std::function<void(const IdSet&)> on_change_;
  CityFile file_;
  std::shared_ptr<const Snapshot> snapshot_;
  ObjectStore objects_;
  std::unique_ptr<BackgroundSampler> sampler_;
  PvsService visibility_;
  World world_;
  boost::asio::steady_timer refresh_timer_;
  bool is_stopped_ = false;
  // Last, so that their threads end before the rest.
  std::unique_ptr<Editor> editor_;
  boost::asio::thread_pool workers_;
};

}  // namespace sightline
