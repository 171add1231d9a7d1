sightline_library(client
  SOURCES client.cpp connection.cpp holdings.cpp lag_meter.cpp network_thread.cpp obstacles.cpp
          route.cpp translate.cpp
  PUBLIC sightline::common
  PRIVATE sightline::framing sightline::proto)
