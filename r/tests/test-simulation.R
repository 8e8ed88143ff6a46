source("helpers.inc")
data <- transform(weather(), wind = -wind)
prepared <- function(table = data, ...) joint_tail(table, side = c("upper", "upper", "lower"), ...)
joint <- prepared(per_year = 100, episode_gap = 0)

# Rows keep each variable's own chances, to four standard errors, and go beyond the record.
rows <- joint_sample(joint, 1e5, seed = 1)
same(dim(rows), c(100000L, 3L))
same(names(rows), names(data))
expected <- 1e5 * c(joint_sf(joint, "rain", 5), joint_sf(joint, "wind", -6))
stopifnot(abs(c(sum(rows$rain > 5), sum(rows$wind < -6)) - expected) < 4 * sqrt(expected))
stopifnot(max(rows$rain) > max(data$rain), min(rows$wind) < min(data$wind))

stressed <- joint_sample(joint, 500, given = c(wind = -6, rain = 3), seed = 1)
stopifnot(nrow(stressed) == 500, stressed$wind < -6, stressed$rain > 3)
same(joint_sample(joint, 500, given = list(wind = -6L, rain = 3L), seed = 1), stressed)

# A ten-year level is passed in about 1000 episodes of 10000 years.
events <- joint_event_set(joint, 10000, seed = 1)
same(names(events), c("year", names(data)))
stopifnot(is.integer(events$year), !is.unsorted(events$year), events$year >= 0, events$year < 10000)
stopifnot(abs(sum(events$wind < return_level(joint, c(wind = 10))$estimate) - 1000) < 4 * sqrt(1000))

# Without a seed, the draws follow R's generator. With one, they leave it alone.
for (draw in list(joint_sample, joint_event_set)) {
  set.seed(5)
  first <- draw(joint, 50)
  stopifnot(!identical(draw(joint, 50), first))
  set.seed(5)
  seeded <- draw(joint, 50, seed = 2^53)
  same(draw(joint, 50), first)
  same(draw(unserialize(serialize(joint, NULL)), 50, seed = 2^53), seeded)
  same(draw(joint, 0), first[0, ])
  refuses(draw(joint, -1), "must be a whole number from 0")
  refuses(draw(joint, 1.5), "must be a whole number from 0")
  refuses(draw(joint, 1e300), "must be a whole number from 0")
  refuses(draw(joint, 5, seed = NA), "seed must be")
  refuses(draw(data, 5), "joint_tail()")
  refuses(draw(prepared(data[1:30, ], per_year = 100, episode_gap = 0), 5), "at least 50")
}

same(dim(joint_sample(joint_tail(data["rain"]), 1)), c(1L, 1L))
awkward <- prepared(setNames(data, c("year", "a b", "wind")), per_year = 100)
same(names(joint_event_set(awkward, 5)), c("year", "year.1", "a b", "wind"))

refuses(joint_sample(joint, 5, given = c(snow = 1)), "'snow'")
refuses(joint_sample(joint, 5, given = "rain"), "given must hold numbers")
refuses(joint_sample(joint, 5, given = list(rain = 1:2)), "one level for each")
refuses(joint_sample(joint, 5, given = c(rain = Inf)), "finite")
refuses(joint_sample(joint, 5, given = c(surge = 1e9)), "'surge'")
refuses(joint_sample(prepared(within = 2), 5), "within")
refuses(joint_event_set(prepared(), 5), "per_year")
