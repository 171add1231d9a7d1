// Every number that tunes streaming, by the folder that uses it. None of them bears on the
// guarantee, and none is a part of the protocol.
#pragma once

#include <array>
#include <chrono>
#include <cstdint>

#include "common/geometry/detail.h"

namespace sightline::policy {

using namespace std::chrono_literals;

// plan/: the size of a cell

/// Few, so that clients share cached sets.
inline constexpr std::array kCellSizesM{10.0, 25.0, 50.0, 100.0, 200.0};
/// Past this, a cell is a burst in itself, and helps neither a thin link nor a crowd.
constexpr double kLargestUsefulCellM = 100;
/// On the ground the reserve gives the warning, and small cells get a thin link's next few metres
/// through soonest.
constexpr double kLargestCellForALinkM = 25;
/// About what a street that opens onto a square brings into view: in bases, and in full.
constexpr double kBurstBytes = 70'000;
constexpr double kFullBurstBytes = 200'000;
/// What the server adds to a round trip before a new cell's first byte leaves.
constexpr double kServerSeconds = 0.05;
/// A crowd's cells grow by a metre for so many clients of a worker.
constexpr double kClientsEachCellMetre = 30;
/// High up, a small cell sees nearly all that a large one does. This is its side over its height.
constexpr double kCellSizeEachHeight = 0.5;
/// Cells shrink only after so long, as each change costs a new set for every one.
constexpr auto kShrinkPatience = 20s;
/// From the top of a cube above the street one would see over all the roofs, so a walker who is
/// this near to a bridge gets a slice of one.
constexpr double kNearBridgeM = 8;
constexpr double kBridgeSliceM = 6;

// plan/: which cells

/// A walker may break into a run at this times its speed, and at least so far beside its course.
constexpr double kSpurt = 4;
constexpr double kLeastWarningM = 1.5;
/// It may also turn, and then goes at 1 m/s and this share of its speed.
constexpr double kSpeedKeptInATurn = 0.1;
/// In a crowd, cells are planned within this times the size that the client would have had alone.
constexpr double kCrowdReach = 2;
/// Cells on the way ahead are planned for so long, and for no more half cells than this.
constexpr double kSecondsAhead = 2;
constexpr int kMostHalfCellsAhead = 12;
/// A client that never stays long enough for its neighbours must still forget its old sets. There
/// is more patience with a reserve's; and after a resume, as the server cannot tell which it is
/// drawing.
constexpr std::size_t kMostRetiredCells = 24;
constexpr std::size_t kMostSpareCells = 192;
/// The memory for the sets that sessions hold. Each has an equal share, but no less than the
/// second, and always the cells that meet at a corner.
constexpr std::size_t kSetBytes = 512'000'000;
constexpr std::size_t kLeastSetBytesEach = 4'000'000;
constexpr std::size_t kLeastCells = 4;
/// A view that lacks more takes many seconds to send. To compute others meanwhile would slow it.
constexpr std::size_t kManyLackingNodes = 50'000;
/// A client that waits for new sets more often than this is served after all the others.
constexpr double kJumpsEachSecond = 10;
constexpr double kJumpsInABurst = 20;
/// An instant request from further off is of an eye that has jumped, and has yet to say so.
constexpr double kUnreportedM = 5;

// plan/: the reserve

/// It lasts for so long on the way ahead, and no further than the second.
constexpr double kReserveSeconds = 15;
constexpr double kMostReserveM = 600;
/// Once the eye has gone so fast, over a round trip that is no local network's, it lasts so long
/// all round. A walker's would double the bytes of a short walk, so it waits for the link to stall.
constexpr double kFastMPerS = 4;
constexpr double kRemoteRoundTripSeconds = 0.015;
/// Short stalls come before long ones. So all round it lasts for so many times the longest, less
/// what jitter explains; but no longer than the third, as after a lost connection.
constexpr double kReserveEachStall = 100;
constexpr double kJitterSeconds = 0.15;
constexpr double kMostReserveSeconds = 45;
constexpr auto kResumeMemory = 120s;
/// On a local network, a stall of up to this is a busy client's.
constexpr double kLocalJitterSeconds = 1;
/// All round, its cells are the smallest that are this share of its reach.
constexpr double kReserveCellShare = 0.3;
/// It leaves this share of the budget free, so that it and finer pieces do not evict each other in
/// turn.
constexpr double kFreeBesideReserve = 1.0 / 8;
/// Its sets are about so many times as large as that of the eye's own cell.
constexpr std::size_t kReserveSetFactor = 4;

// plan/: how fine

/// Tolerances are rounded down to these, times a power of two, in default pixels. Windows of about
/// one size then share their sets. They are exact for 720, 864, 1,080, 1,440 and 2,160 rows.
inline constexpr std::array kCutSteps{1.0, 4.0 / 3, 5.0 / 3};
/// Over the roofs, a client that says where it looks has its cells so many times coarser, and a
/// focus.
constexpr double kAsideFactorInTheAir = 8;
/// Coarser than this, a city is hardly to be recognised.
constexpr double kCoarsestRadians = 64 * kPixelRadians;
/// Groups hide far less than their houses do. To bring them nearer than this to a walker who allows
/// more error would cost more bytes, so only a preview or a tight budget does that.
constexpr double kNearestGroupOnFootM = 2500;
/// A cut is made coarser when its bases take more of the budget than the first, and finer again
/// below the second. A step changes them by about three times.
constexpr double kTightShare = 0.8;
constexpr double kLooseShare = 0.25;
/// A view that lacks more gets a preview first: about 200,000 triangles, or 250 kB to send.
constexpr std::uint64_t kHeavyCost = 6'000'000;
/// The tolerance of a first preview, over that of the view. Any further one doubles it.
constexpr double kPreviewFactor = 4;
/// No level of a scan is finer than a fiftieth of the height of its cut's anchor.
constexpr double kStopgapAnchorHeightM = 100;
/// Large cells mean a crowd or a fast eye. Pieces are then chosen for more eyes, and less often:
/// by this share of what the cell has over the smallest, and at most so far. A walker climbs less.
constexpr double kSpareShareOfCell = 1.0 / 8;
constexpr double kMostSpareM = 20;
constexpr double kSpareClimbOnFoot = 0.1;
/// What shows only from a cell that is further off than these two can wait for its detail.
constexpr double kDetailLeadM = 10;
constexpr double kDetailLeadSeconds = 3;
/// Solids go for so many cells round the eye, within these. The reach is the minimap's.
constexpr double kSolidReachCells = 2.5;
constexpr double kLeastSolidReachM = 100;
constexpr double kMostSolidReachM = 250;
/// They are looked for again when only this share of the reach is still covered.
constexpr double kSolidCover = 0.75;

// plan/: the focus

/// It is for so much of the way ahead, and the next is begun when half of that is left.
constexpr double kFocusSeconds = 4;
constexpr double kLongestFocusM = 400;
/// It is as fine as the tolerance for eyes that stray so far from that way, and turn so far.
constexpr double kLeastFocusRoomM = 0.75;
constexpr double kFocusRoomEachHeight = 0.02;
constexpr double kFocusRoomToTurn = 0.05;
/// From the air, all of the picture is at the tolerance, and baking and drawing each blur a texel.
/// So there it has this share of the tolerance.
constexpr double kFocusShareInTheAir = 0.8;
/// It has no holes for so much further, and a second of travel. High up that costs little, as
/// little is hidden.
constexpr double kLeastFocusSpareM = 2;
constexpr double kFocusSpareEachHeight = 0.4;
/// Its nodes may take this share of the budget, and are made coarser by steps of the second. Those
/// of a scan count double, as textures come with them.
constexpr double kFocusShare = 0.5;
constexpr double kFocusCoarsening = 1.25;
/// The share is halved for each that does not fit after all, until it is below this.
constexpr double kLeastFocusShare = 0.001;
/// If it would take longer to send, a coarser one goes first. Nodes cost about so much memory for
/// each byte that they and their textures take on the wire.
constexpr double kFocusPatienceSeconds = 3;
constexpr double kScanCostEachByte = 10;
/// A glimpse is drawn on a cube with so many pixels along an edge, from levels with this error, and
/// from eyes at most so far apart.
constexpr int kGlimpsePixels = 128;
constexpr double kGlimpseRadians = 12 * kPixelRadians;
constexpr double kGlimpseStepM = 4;
constexpr int kMostGlimpseSteps = 2;
/// What shows in fewer of its pixels may be coarser than the tolerance, by the root of the ratio.
/// On foot most of a picture is near and exact, and many parts show only as slivers beyond that.
constexpr double kSightingsOnFoot = 250;
constexpr double kSightingsInTheAir = 3;
/// A texture has fewer bytes than a fragment, and is worth them sooner.
constexpr double kSightingsShareOfASide = 0.4;
/// However slanting, it counts for this share of what it would if it faced the eye.
constexpr double kLeastShareOfASlant = 1.0 / 3;
/// How far the unit normals of a coarse level may be from those of a fine one.
constexpr double kGlimpseNormalSlack = 0.6;
/// A scan's obstacles and ground go for so far, and so many seconds of travel.
constexpr double kScanSolidReachM = 12;
constexpr double kScanSolidSeconds = 2;

// plan/: textures

/// A texture that is late is only a blur, so they are sent for so much of the way ahead.
constexpr double kTextureLeadSeconds = 1.5;
constexpr int kTextureLeadSteps = 3;
/// What is out of the picture counts as this much further away. That leaves the nearest walls
/// something to show during a quick turn.
constexpr double kUnseenTextureFactor = 64;
/// A course is tried at steps of this share of its distance from a side, and no shorter ones.
constexpr double kCourseStepShare = 0.1;
constexpr double kLeastCourseStepM = 0.25;
/// An eye mostly goes on, so a level is skipped if the way so far or so long ahead would need a
/// finer. Up to the third, two are, as a wrong guess then costs little.
constexpr double kTextureAheadM = 50;
constexpr double kTextureAheadSeconds = 6;
constexpr int kSmallTextureLod = 2;

// send/

/// The bytes in flight. The window shrinks when a round trip takes this much longer than the best.
constexpr std::size_t kLeastWindowBytes = 16 << 10;
constexpr std::size_t kMostWindowBytes = 4 << 20;
constexpr auto kQueueAllowed = 60ms;
/// A link is judged by flights of at least the first, once the second has let the window open. It
/// is called thin sooner if frames have queued behind each other for the third.
constexpr std::size_t kLeastTimedBytes = 4 << 10;
constexpr std::size_t kBytesToJudge = 48 << 10;
constexpr auto kMoreThanJitter = 300ms;
/// How far one slow flight that has queued moves the estimate of the rate.
constexpr double kRateDecay = 0.1;
/// A stall counts half as much after this.
constexpr double kStallHalfLifeSeconds = 120;
/// A message takes a part of the window, so that others can overtake what follows it.
constexpr std::size_t kBatchesEachWindow = 4;
constexpr std::size_t kMostBatchBytes = 64 << 10;
/// A few bytes can unpack to a great many, which the client must hold in its queue. This limits a
/// message's memory cost, and so does the share of the budget.
constexpr std::uint64_t kMostBatchCost = 8'000'000;
constexpr std::uint64_t kBatchesEachBudget = 64;
constexpr std::size_t kMapPartBytes = 16'000;
/// A read from the file is a few milliseconds of work. A node counts for the second of each pair,
/// beyond its size.
constexpr std::uint64_t kBaseCostEachRead = 1'000'000;
constexpr std::uint64_t kBaseCostOfARow = 1000;
constexpr std::size_t kTrianglesEachRead = 30'000;
constexpr std::size_t kTrianglesOfARow = 50;
constexpr std::size_t kTexturesEachRead = 128;
constexpr std::uint64_t kTextureCostEachRead = 20'000'000;
/// Finer pieces that are ranked at a time.
constexpr std::size_t kMostDue = 2048;
/// A piece that would not show from this much further is not looked at again before then.
constexpr double kDetailStrideM = 20;
/// The list of nodes to watch is most of the memory that a walker costs. Those that are further
/// from due are left off it, unless the client holds so many that it would be slow to make again.
constexpr double kFarFromDueM = 120;
constexpr std::size_t kManyHeldNodes = 20'000;
/// A level that costs more has one before it that is so many levels smaller, so that a thin link
/// soon shows something.
constexpr std::uint64_t kLargeTextureCost = 100'000;
constexpr int kForerunnerLods = 2;
/// A guess at a level's size on the wire: so many bytes, and this share of its cost in memory.
constexpr double kTextureHeaderBytes = 60;
constexpr double kTextureBytesEachCost = 1.0 / 36;
/// Textures that do not fit are all made coarser by steps of this, from no less than the second.
constexpr double kTextureCoarsening = 1.2;
constexpr double kLeastCoarsenedRadians = kPixelRadians / 8;

// budget/

/// A piece takes the place of another only if it is needed this much more, or two nodes would take
/// each other's place in turn. Within the second of one that failed, it is not tried.
constexpr double kClearGain = 1.5;
constexpr double kWorthAnotherTry = 1.1;
/// Room for a finer piece is made for this share of the budget more, which serves many.
constexpr double kEvictedAtOnce = 1.0 / 32;
/// Textures have at most this share of the budget, and of no budget what a graphics card might.
constexpr double kTextureShare = 5.0 / 8;
constexpr std::uint64_t kMostTextureRoom = 8'000'000'000;
/// Kept free of them, so that new geometry seldom has to wait for them to make way.
constexpr double kGeometryReserve = 1.0 / 16;
/// Their room grows and shrinks by this factor, so that the old and the new together are little
/// more than the larger. It begins at no less than holds the largest texture, if that may be.
constexpr std::uint64_t kTextureRoomStep = 3;
constexpr std::uint64_t kFirstTextureRoom = 35'000'000;
/// While textures move to a larger room, the two may take this share more than is usable.
constexpr double kShareWhileMoving = 1.0 / 4;
/// Short of a step it grows only by this much or more, and below the second there is none.
constexpr double kLeastTextureGrowth = 1.25;
constexpr std::uint64_t kLeastTextureRoom = 64'000;

// compute/

/// A job steps aside after this long.
constexpr auto kSlice = 10ms;
/// The backlog gets a slice after so many of other work.
constexpr int kSlicesEachBacklogSlice = 4;
/// There, a client counts as having used this much less for a job that it is waiting for.
constexpr double kAwaitedFactor = 20;
/// A paused job keeps a thread and its memory. Past this many for each worker, long jobs wait for
/// others to finish before they begin.
constexpr unsigned kPausedEachWorker = 2;
/// Loads are averaged over about this long.
constexpr double kLoadMemorySeconds = 2;
/// The share of a thread past which a client is served after the others: a tenth of a second at
/// once. To join and walk takes far less.
constexpr double kUsageAllowance = 0.05;
/// The workers are swamped when each has a longer queue than this, and prefetch waits longer than
/// the second; or when cells take more of them than the third. That is remembered for a while, or
/// each lull would have newcomers ask for small cells again.
constexpr std::size_t kLongQueueEachWorker = 32;
constexpr auto kLongPrefetchWait = 150ms;
constexpr double kSwampedShare = 0.75;
constexpr auto kSwampedMemory = 20s;
/// Optional work is refused while the workers are busier than this.
constexpr double kOptionalShare = 0.35;
/// A cell that edits have overtaken more often is sent as it is, and then asked for again.
constexpr int kMostRetries = 2;
/// How long an instant query may go on adding occluders. An urgent one decides what is sent, so to
/// cut it short costs far more than it saves; but after a second it has found that little is
/// hidden.
constexpr auto kInstantBudget = 5ms;
constexpr auto kUrgentInstantBudget = 1s;
/// A city of more objects, whose file has no gazetteer, is indexed only when somebody searches, as
/// that takes seconds, and memory.
constexpr std::size_t kMostObjectsIndexedAhead = 100'000;
/// A cached set that is older by more edits is computed again, and not checked.
constexpr std::size_t kChangesRemembered = 64;

// cache/

/// What the dictionary is trained on: at most so many nodes, with so many triangles in all. Most of
/// what is sent is bases, and they are quickly read.
struct Sample {
  std::size_t nodes;
  std::size_t triangles;
};
constexpr Sample kObjectSample{400, 250'000};
constexpr Sample kGroupSample{60, 50'000};
constexpr Sample kBaseSample{5000, 150'000};

/// For the shapes that glimpses are drawn from. One takes about a twentieth of it.
constexpr std::size_t kShapeCacheBytes = 128'000'000;

/// A join goes through thousands of nodes, and would spend its time waiting for memory. So loops
/// have the processor load what they will need this many steps later.
constexpr std::size_t kPrefetchAhead = 8;

}  // namespace sightline::policy
