sightline_library(client
  SOURCES camera.cpp client.cpp congestion_window.cpp connection.cpp floors.cpp gestures.cpp
          holdings.cpp instant_asker.cpp
          lag_meter.cpp link.cpp link_trace.cpp network_thread.cpp obstacles.cpp outage_meter.cpp piece_reader.cpp
          pilot.cpp route.cpp surroundings.cpp translate.cpp wayfinder.cpp
  PUBLIC sightline::common
  PRIVATE sightline::framing sightline::proto OpenSSL::SSL)
