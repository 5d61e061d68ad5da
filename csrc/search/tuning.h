/* Every constant that steers the local search, with its reason. None affects what is reported as
 * true: they change only how soon a good design is found. Work is in the workspace's units. */
#ifndef NETOPT_TUNING_H
#define NETOPT_TUNING_H

/* The candidates that are looked at first */

#define NEAREST 14             /* of each site: good designs hardly ever use a dearer one */
#define FORESTS 3              /* disjoint, so that far clusters can be joined three times */
#define PRICES_A_SITE 3        /* its cheapest, which give the usual price of a link */
#define MOST_PRICED_SITES 2000 /* of a larger problem, a sample tells that as well */
#define DEAR 16                /* times the usual price: a few such must not set a search's scale */
#define WIDE_GAP 8             /* between two prices: the dearer ones may be meant as "forbidden" */

/* The score */

#define FIRST_WEIGHT 0.15    /* the usual share of cost that a factor of e in hazard is worth */
#define WEIGHT_STEP 1.015    /* in each stage, so that a run can move a weight twentyfold */
#define SURPLUS_SHARE 0.85   /* of the reward, for going past the goal; it holds the walk near */
#define LEAST_STIFFNESS 0.08 /* of the pull back to the goal. No one value suits every problem, */
#define MOST_STIFFNESS 0.4   /* so each run draws its own */
/* Times the price of a link, for a breach of 1. Near the least, a walk passes freely through
 * designs that break a promise; near the most, it mends each at once. */
#define LEAST_BREACH_WEIGHT 0.15
#define MOST_BREACH_WEIGHT 0.8
#define BREACH_WEIGHT_STEP 1.06 /* so that a run crosses the promises many times */

/* Annealing. Heats are shares of the price of a link. */

#define LEAST_FIRST_HEAT 0.015 /* each run draws its own: the least polishes, */
#define MOST_FIRST_HEAT 0.12   /* and the most forgets the region's wiring */
#define LAST_HEAT 0.007        /* below it nearly nothing moves */
#define SETTLING_HEAT 0.004    /* for the small repairs after an assessment */
#define LEVEL_HEAT 0.1         /* a change of level is a smaller matter than a rewiring */
#define STAGES 200             /* the heat and the weights are adjusted once a stage */
#define STAGES_PER_ALLOWANCE 8 /* what a site's rings take of its allowance changes slowly */
#define REWIRING_SHARE 0.9     /* of the moves; changes of level are quicker, and need fewer */
#define LEAST_REGION 15        /* sites. A run can settle this many, but not hundreds at once. */
#define MOST_REGION 80
#define SITES_PER_REGION 80  /* a child of a larger problem is annealed in more regions */
#define LEAST_RUN_WORK 40000 /* for each link: some hundreds of trials by a guide */
#define DEAR_RUN_CHANCE 0.5  /* of a run at the heat of the dear links, where there are any */
#define WORK_BETWEEN_REFRESHES 20000 /* for each link: some twenty times that of a refresh */

/* Moves through relays */

#define PATH_SHARE_IF_SPARSE 0.8 /* where few pairs are candidates, links come in paths; */
#define PATH_SHARE_IF_DENSE 0.05 /* elsewhere a direct link is nearly always better */
#define MOST_REROUTE_SHARE 0.7   /* of the moves, in a tree; none where nothing comes apart */
#define USUAL_RUINED_PATHS 2.0   /* beside the first */
#define MOST_RUINED_PATHS 8      /* at once: more are seldom joined again as cheaply */
#define SPREAD_CHANCE 0.4        /* that they lie apart, as those of a ring's two sides do; */
#define USUAL_STROLL 3.0         /* then by so many key paths */
#define EXCHANGE_SHARE 0.3       /* build first and drop after, which moves a ring's gap */
#define EXCHANGE_NOISE 1.0       /* so that the dearest path of the cycle is not always dropped */
#define SHUNNING_CHANCE 0.35     /* that what was dropped counts as dearer for the joins, */
#define USUAL_SHUNNING 0.5       /* by this share */
#define MOST_NOISE 0.3           /* on prices. More gives paths that are plainly too long. */
#define NOISY_HOPE 1.1           /* a path may be that much cheaper than its noisy price */
#define ABANDON_CHANCE 0.2       /* that customers who may be left out are not joined again */

/* Among many candidates, an unused relay can become a hub without any search for paths. */

#define INSERTION_SHARE 0.8       /* of the reroutings, since such moves are quick; */
#define BARE_INSERTION_SHARE 0.9  /* and most of them do nothing else */
#define NEXT_INSERTION_CHANCE 0.5 /* two new hubs may pay where neither does alone */
#define USUAL_GREED 0.07          /* the share by which a hub's link may be dearer than the old */
#define MOST_WAYS_IN 40           /* each takes a walk along the design's tree */

/* Ears */

#define MOST_EARS 6           /* in one move: a design that needs more was ruined too far */
#define MOST_WORTHY_EARS 3    /* each takes a search, which mostly finds none */
#define STEM_CHANCE 0.25      /* that a ring hangs on a stem, and does not reach the roots */
#define SHORT_SPUR_CHANCE 0.3 /* that it passes nearer to a site than need be, for others' sake */
#define EAR_HOPE 0.3          /* an ear helps more sites than those on its own way */
#define LONE_EAR_SHARE 0.1    /* of the reroutings; most gains need a path dropped too */
#define HAZARD_HOPE 0.5       /* of the weight, that one move's lesser hazard may pay for */
/* For a first design: the share of its cost that a factor of e in hazard is worth. */
#define LEAST_EAR_WORTH 0.01 /* below this no ear pays, */
#define MOST_EAR_WORTH 30    /* and above it every one does */
#define EAR_WORTH_STEP 1.25  /* small, so that the best bargains come first */
#define LEAST_EAR_GAIN 0.02  /* of the hazard in a round, for the worth to stay */
#define MOST_EAR_ROUNDS 200  /* each about doubles the rings, so few are ever needed */

/* Road maps, where most sites are relays with few candidates */

#define ROUTED_RELAY_SHARE 0.3   /* with more relays than this, */
#define LEAST_ROUTED_RELAYS 40   /* and too many for moves of single links, */
#define MOST_ROUTED_DEGREE 8     /* and fewer candidates at the average site */
#define ROUTED_REROUTE_SHARE 0.9 /* a single link is seldom of use there */
/* The heats are shares of the price of a key path, and those differ more than links do. */
#define LEAST_ROUTED_HEAT 0.01
#define MOST_ROUTED_HEAT 0.3
#define LAST_ROUTED_HEAT 0.003

/* Rings through a hub */

#define PORT_WALK_SHARE 0.6   /* of the walks from a site with no free port */
#define KEPT_PORTS_CHANCE 0.8 /* that a child keeps to the ports; some problems need it not to */

/* Windows of a large design */

#define LEAST_WINDOWED_LINKS 150  /* on a road map: a smaller design is itself a window's size */
#define LEAST_WINDOWED_SITES 1000 /* elsewhere, regions and the cut model serve up to this */
#define LEAST_WINDOW_LINKS 40     /* a small window is quick, */
#define MOST_WINDOW_LINKS 500     /* and a large one can move a ring */
#define WINDOW_SITES_PER_LINK 40  /* so that a lone trench does not take in a whole town */
#define WINDOW_WORK 30000         /* for each built link: many short runs beat a few long ones */
#define MOST_WINDOW_STEPS 15      /* of the weight, after one window */
/* Times MOST_STIFFNESS, at the start of a sweep. A long ear overshoots a budget by far, and the
 * windows after it must have time to win that back. */
#define LEAST_LOOSENESS 0.001
#define MOST_LOOSENESS 0.3
#define MENDING_WORK 20000000 /* at least, for the sites that an assessment finds short */
#define MOST_PARTS 6     /* of a window's changes, that are tried alone where all at once fail */
#define WHOLE_SHARE 0.15 /* of a child's work, for the moves that span more than a window; */
#define WHOLE_HEAT 0.02  /* any hotter, it would lose in many places what it gains in one */
#define MOST_WHOLE_LINKS 3000 /* past this, a move on the whole design takes too long */

/* Long chains, whose order is a travelling salesman's problem */

#define LEAST_CHAIN 20    /* sites. Annealing finds the order of a shorter one by itself. */
#define MOST_CHAIN 1000   /* a tour has a table of the prices of all its pairs */
#define CHAIN_SHARE 0.9   /* of a child's work, if all its links are in such chains */
#define TOUR_NEIGHBOURS 8 /* of each site, to which an exchange may join it */
#define TOUR_DEPTH 25     /* exchanges in one sequence */
#define KICK_SPAN 50      /* places along the tour, so that the repair stays local */
#define RING_CHANCE 0.6   /* that a newcomer starts as a ring, where one meets the floor */

/* Judging */

#define MEMO_BITS 13 /* a walk comes back to the same few thousand designs */
/* For each link: a design that takes more work to solve is judged by its guide alone. The worse
 * that fits, the more an exact value is worth. */
#define LEAST_VERIFY_WORK 200
#define VERIFY_WORK_PER_MISFIT 20000
#define MOST_VERIFY_WORK 5000
#define MISFIT_IF_UNSUITED 0.04  /* which makes that five times the least */
#define PROMISE_WORK 2000        /* more for each link, since all sites are dearer than the whole */
#define CONTENDER_WORK_FACTOR 40 /* few trials can be the best yet, so each may take longer */
#define DOUBT_PER_ERROR 3        /* a guide's errors vary that much from design to design */
#define MOST_SITE_DOUBT 0.1   /* of a guide's breach; where it errs more, every trial is solved */
#define MOST_MEAN_DOWN 0.4    /* a guide assumes that few links are down at once */
#define MOST_MISFIT 0.02      /* of the scenarios; past it they only mislead an exact judge */
#define MOST_SITE_MISFIT 0.15 /* an exact judge of every site is a hundred times as slow */
#define SLACK_HAZARD 0.1      /* of what the floor allows: below it, a guide is exact enough */
#define RELAYS_PER_TERMINAL 0.25 /* with more, the cut model errs by taking them for terminals */
#define LIKELY_GAIN 0.6 /* a new link seldom removes more than this share of what it could */
/* Of a link's price, that better levels may win back after a rewiring. */
#define RELEVEL_HOPE 0.5
#define MOST_RELEVELS 4 /* changes of level that may follow a rewiring; few ever need more */
#define CONTRACTIONS 4  /* at each refresh; each leaves a given weak cut standing fairly often */
#define LEAST_MEAN_DOUBT 1e-3     /* a guide that errs less ranks the means well enough */
#define MOST_UNGUIDED_DESIGNS 3e5 /* of so few, the memos soon hold all that matter */
#define LEAST_WATCHED_SHARE 0.004 /* of the design's hazard, for a cut to be worth watching */

/* Reading a large design only in a patch round a trial's changes */
#define LEAST_SITES_FOR_PATCH 150 /* it takes two readings of a patch to judge a trial */
#define LEAST_MESH_SHARE 0.5      /* bundles for each link; the cuts of long chains reach far */
#define LEAST_PATCH 10 /* sites, and more for each end of a change: about three links deep */
#define PATCH_PER_END 3
#define LEAST_SEEN_SHARE 0.5 /* of the hazard there; the whole reading has the last word anyway */

/* Assessing a child */

#define MOST_SETTLING_ROUNDS 4   /* by then a guide is calibrated, or never will be */
#define LINK_SAMPLES 300000000   /* for one assessment: about a twentieth of a second */
#define MARGIN_ERRORS 3          /* standard errors inside the floor, to pass on fresh samples */
#define CAP_EXACT_LIMIT 20000000 /* for the greedy design that tells which prices are too dear */

/* Refitting levels to the floors of sites */

#define REFIT_HOPE 0.3           /* of a link's price, that downgrades may win back */
#define LEAST_MENDED_SHARE 0.03  /* of the breach, for an upgrade to be looked at */
#define MOST_REFITTED_BREACH 1.5 /* of one site: no level mends the loss of a second link */
#define LIKELY_DOWNGRADES 2      /* few changes make room for more */
#define MOST_UPGRADES 8          /* a change that needs more is no gain */
#define MOST_DOWNGRADES 12       /* that are tried, each at the price of a weighing */

/* Greedy construction */

#define CHOICES 8           /* reinforcements that are compared; fewer give dearer starts */
#define LEFT_OUT_DRAWS 2    /* sites, of which one that is left out is taken in */
#define MOST_IDLE_ROUNDS 40 /* without a gain, after which the goal is out of its reach */

/* Fitting levels. The limits keep one try to the work of a few dozen moves. */

#define MOST_OPTIONS 24
#define MOST_CHANGES 6
#define MOST_SETS 600
#define MOST_VERDICTS 12
#define LEEWAY 0.1      /* for the error of the slopes, as a share of the price of a link */
#define INTERACTION 0.1 /* changes to neighbouring links interact by about this share */

#endif
