#include "server/streaming/place_guide.h"

#include "proto/place_wire.h"
#include "server/places/directory.h"

namespace sightline {
namespace {

constexpr auto kMap = static_cast<std::size_t>(Topic::kMap);

std::vector<std::string> answer_to(const Question& question, Directory& directory,
                                   const CityView& city, const Checkpoint& checkpoint) {
  wire::ServerMessage message;
  wire::Answer& answer = *message.mutable_answer();
  answer.set_topic(static_cast<wire::Question::Topic>(question.topic));
  answer.set_number(question.number);
  Directory::Reply reply;
  try {
    reply = directory.answer(question, city, checkpoint);
  } catch (const Error& error) {
    answer.set_error(error.what());
  }
  answer.set_is_clear(reply.is_clear);
  std::vector<std::string> parts;
  for (std::uint32_t offset = 0; reply.map; offset += policy::kMapPartBytes) {
    wire::MapPart& part = *answer.mutable_map();
    *part.mutable_area() = to_wire(reply.map->area);
    part.set_webp(reply.map->webp.substr(offset, policy::kMapPartBytes));
    part.set_offset(offset);
    part.set_is_unfinished(offset + policy::kMapPartBytes < reply.map->webp.size());
    if (!part.is_unfinished()) break;
    parts.insert(parts.begin(), message.SerializeAsString());
  }
  for (const Place& place : reply.places) {
    if (question.topic == Topic::kStreet)
      answer.add_places()->set_name(place.name);
    else
      *answer.add_places() = to_wire(place);
  }
  parts.insert(parts.begin(), message.SerializeAsString());
  return parts;
}

}  // namespace

void PlaceGuide::ask(const wire::Question& packed) {
  if (world_.places == nullptr) throw Error("this server does not offer places");
  const Question question = from_wire(packed);
  const auto work = [question, &directory = *world_.places,
                     city = world_.snapshot](const Checkpoint& checkpoint) {
    return answer_to(question, directory, {city->scene(), city->tours(), city->revision()},
                     checkpoint);
  };
  // Nobody waits for the name of the street.
  const Urgency urgency = question.topic == Topic::kStreet ? Urgency::kOptional : Urgency::kNow;
  if (question.topic == Topic::kMap) map_parts_.clear();
  futures_[packed.topic()] =
      std::make_unique<Future<Messages>>(world_.workers, usage_, urgency, work, wake_);
}

Outgoing PlaceGuide::answer() {
  for (std::size_t topic = 0; topic < kTopicCount; ++topic) {
    if (!futures_[topic] || !futures_[topic]->is_ready()) continue;
    Messages messages = std::exchange(futures_[topic], nullptr)->take();
    if (topic != kMap) return std::move(messages.back());
    map_parts_ = std::move(messages);
  }
  return std::nullopt;
}

Outgoing PlaceGuide::map_part() {
  if (map_parts_.empty()) return std::nullopt;
  std::string part = std::move(map_parts_.back());
  map_parts_.pop_back();
  return part;
}

}  // namespace sightline
