# The model's options, which `inference` and `catalogue` also take, are added from src/chirpcore/model/options.py.
$schema: https://json-schema.org/draft/2020-12/schema
description: The settings of the study and of the catalogue search.
type: object
additionalProperties: false
required: [seed, results_folder, batch_size, population, binaries, survey, injection, example, merger_time_sets, amplitude_grid, inference,
  figures, catalogue, power, orbits, validation]
properties:
  seed: {description: Each job's seed is derived from this and from the job's name., type: integer, minimum: 0}
  results_folder: {description: Where every result goes., type: string, pattern: '^[^{}]+$'}
  batch_size: {description: 'Mocks simulated and fitted in one job. It changes no result. null is 1, or 25 under the
      SLURM profile.', type: [integer, 'null'], minimum: 1}
  population:
    description: The census of quasars.
    type: object
    additionalProperties: false
    required: [luminosity_model, area_deg2, log_mass_range, redshift_range, grid_size, hubble_constant, matter_density,
      zero_point, eddington_ratio, magnitude_limit, k_correction_slope, magnitude_1450_minus_i, wavelength_angstrom]
    properties:
      luminosity_model:
        description: Which model of Kulkarni et al. (2019).
        enum: [1, 2, 3]
      area_deg2: {description: Survey area., type: number, exclusiveMinimum: 0}
      log_mass_range:
        description: log10 of the total mass, in solar masses.
        type: array
        minItems: 2
        maxItems: 2
        items: {type: number, exclusiveMinimum: 0}
      redshift_range:
        description: Redshifts counted.
        type: array
        minItems: 2
        maxItems: 2
        items: {type: number, minimum: 0}
      grid_size:
        description: Cells in mass and in redshift.
        type: array
        minItems: 2
        maxItems: 2
        items: {type: integer, minimum: 4}
      hubble_constant: {description: 'km/s/Mpc, in a flat universe.', type: number, exclusiveMinimum: 0}
      matter_density: {description: Omega_m., type: number, exclusiveMinimum: 0, maximum: 1}
      zero_point: {description: i magnitude of 3e7 solar masses at z = 2 and an Eddington ratio of 0.3., type: number}
      eddington_ratio: {description: The same for every quasar., type: number, exclusiveMinimum: 0}
      magnitude_limit: {description: Faintest i magnitude counted., type: number}
      k_correction_slope: {description: M_i = m_i - DM + this * log10(1 + z)., type: number}
      magnitude_1450_minus_i: {description: M_1450 - M_i., type: number}
      wavelength_angstrom: {description: 'Observed wavelength, for the variability of MacLeod et al. (2010).', type: number,
        exclusiveMinimum: 0}
  binaries:
    description: How binaries are drawn from the census.
    type: object
    additionalProperties: false
    required: [mass_ratio, weighting, min_period_days]
    properties:
      mass_ratio: {description: q = m2 / m1., type: number, exclusiveMinimum: 0, maximum: 1}
      weighting:
        description: In proportion to the number of quasars, or flat over the visible region.
        enum: [number, flat]
      min_period_days: {description: Shorter periods are not drawn., type: number, exclusiveMinimum: 0}
  survey:
    description: The mock survey.
    type: object
    additionalProperties: false
    required: [start_mjd, years, cadence_days, jitter_hours, gap_fraction, error_mag, error_ln_scatter, visit_lists,
      band, position_deg]
    properties:
      start_mjd: {description: First day., type: number}
      years: {description: Length., type: number, exclusiveMinimum: 0}
      cadence_days: {description: Between planned visits., type: number, exclusiveMinimum: 0}
      jitter_hours: {description: Standard deviation of each visit about its plan., type: number, minimum: 0}
      gap_fraction: {description: Share of each year without visits., type: number, minimum: 0, exclusiveMaximum: 1}
      error_mag: {description: Median photometric error., type: number, exclusiveMinimum: 0}
      error_ln_scatter: {description: Standard deviation of ln error., type: number, minimum: 0}
      visit_lists:
        description: OpSim databases or tables of visits. If any is given, each mock takes one at random, with Rubin's
          errors at its own magnitude, in place of the cadence and errors above.
        type: array
        items: {type: string}
      band: {description: 'One band, or several, as in ugrizy. Several without visit_lists are observed as often and
          as deep as Rubin plans. In a list''s path, {band} stands for each.', type: string, pattern: '^[ugrizy]{1,6}$'}
      position_deg:
        description: RA and Dec of the source, for an OpSim database.
        type: [array, 'null']
        minItems: 2
        maxItems: 2
        items: {type: number}
  injection:
    description: What the mocks of the study, the power figure, the simulated catalogue and the forecast hold.
    type: object
    additionalProperties: false
    required: [shape, rise_fraction, einstein_radius, impact, eccentricity, periapse, lag, doppler, leading_order,
      braking_index, slowing, noise, damping_ratio, tau_perturb]
    properties:
      shape:
        description: Of the pulse. An amplitude is half its range.
        enum: [sinusoid, sawtooth, lensing, eccentric]
      rise_fraction: {description: 'sawtooth: the share of a cycle spent brightening.', type: number, exclusiveMinimum: 0,
        exclusiveMaximum: 1}
      einstein_radius: {description: 'lensing: as a share of the separation.', type: number, exclusiveMinimum: 0.005,
        exclusiveMaximum: 1}
      impact: {description: 'lensing: the closest approach, in Einstein radii.', type: number, exclusiveMinimum: 0.05}
      eccentricity: {description: eccentric., type: number, minimum: 0, maximum: 0.95}
      periapse: {description: 'eccentric: its argument, in radians.', type: number}
      lag: {description: Days by which the reddest band follows the bluest., type: number}
      doppler: {description: Whether the amplitude grows as f^(1/3)., type: boolean}
      leading_order: {description: 'Whether the phase is the paper''s, or else post-Newtonian.', type: boolean}
      braking_index: {description: 'n in fdot ~ f^n. Gravitational waves have 11/3, and a linear drift 0.', type: number,
        exclusiveMinimum: -20, exclusiveMaximum: 20}
      slowing: {description: Whether the period lengthens., type: boolean}
      noise:
        description: A damped random walk, or a damped harmonic oscillator or quasar noise of the same sigma and tau.
        enum: [drw, dho, quasar]
      damping_ratio: {description: 'dho: it rings below 1.', type: number, exclusiveMinimum: 0}
      tau_perturb: {description: 'dho: days.', type: number, exclusiveMinimum: 0}
  example:
    description: The binary of the lightcurve and corner figures.
    type: object
    additionalProperties: false
    required: [log_mass, redshift, merger_years, amplitude, sigma, tau_days]
    properties:
      log_mass: {description: log10 of the total mass., type: number, exclusiveMinimum: 0}
      redshift: {description: Redshift., type: number, exclusiveMinimum: 0}
      merger_years: {description: 't_m, from the survey''s first day.', type: number, exclusiveMinimum: 0}
      amplitude: {description: mag., type: number, exclusiveMinimum: 0}
      sigma: {description: 'DRW amplitude, mag.', type: number, exclusiveMinimum: 0}
      tau_days: {description: 'DRW timescale, observed.', type: number, exclusiveMinimum: 0}
  merger_time_sets:
    description: Random binaries at each time to merger.
    type: object
    additionalProperties: false
    required: [merger_years, binaries_per_set, amplitude]
    properties:
      merger_years:
        description: t_m of each set, from the survey's first day.
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: number, exclusiveMinimum: 0}
      binaries_per_set: {description: Draws for each t_m., type: integer, minimum: 1}
      amplitude: {description: mag., type: number, exclusiveMinimum: 0}
  amplitude_grid:
    description: Chosen binaries, each at every amplitude.
    type: object
    additionalProperties: false
    required: [merger_years, periods_days, amplitudes]
    properties:
      merger_years: {description: 't_m, from the survey''s first day.', type: number, exclusiveMinimum: 0}
      periods_days:
        description: At the median time. Each takes the commonest mass and redshift that give it.
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: number, exclusiveMinimum: 0}
      amplitudes:
        description: A_t, mag.
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: number, exclusiveMinimum: 0}
  inference:
    description: How each mock is fitted.
    type: object
    additionalProperties: false
    required: [sampler, prior, frequency_factors, derivative_factors, blind_period_days, blind_time_left_years,
      test_chirp, chains, warmup, draws, max_draws]
    properties:
      sampler:
        description: guided, or the paper's comb, which is far slower.
        enum: [guided, comb]
      prior:
        description: The paper's comb about the truth, or the blind prior.
        enum: [paper, blind]
      frequency_factors:
        description: 'Paper prior: the range of f, in units of the true f.'
        type: array
        minItems: 2
        maxItems: 2
        items: {type: number, exclusiveMinimum: 0}
      derivative_factors:
        description: 'Paper prior: the range of fdot, in units of the true fdot.'
        type: array
        minItems: 2
        maxItems: 2
        items: {type: number, minimum: 0}
      blind_period_days:
        description: 'Blind prior: the range of periods.'
        type: array
        minItems: 2
        maxItems: 2
        items: {type: number, exclusiveMinimum: 0}
      blind_time_left_years:
        description: 'Blind prior: from the last observation to the merger.'
        type: array
        minItems: 2
        maxItems: 2
        items: {type: number, exclusiveMinimum: 0}
      test_chirp: {description: 'Compare with a linear drift, and fit the braking index. It needs the blind prior.',
        type: boolean}
      chains: {description: 'Chains, run in turn on one core.', type: integer, minimum: 2}
      warmup:
        description: For each chain. null is 30 for guided and 1000 for comb.
        type: [integer, 'null']
        minimum: 1
      draws:
        description: For each chain. null is 2500 for guided and 1000 for comb.
        type: [integer, 'null']
        minimum: 10
      max_draws:
        description: The cap on a fit that has not converged. null is 8 times draws for guided and 4 times for comb.
        type: [integer, 'null']
        minimum: 10
  figures:
    description: Changing these runs no fit.
    type: object
    additionalProperties: false
    required: [detection_zscore, dpi, font_size]
    properties:
      detection_zscore: {description: 'The threshold drawn, and used to choose the star and the diamond.', type: number,
        exclusiveMinimum: 0}
      dpi: {description: Of the PNG files., type: integer, minimum: 50}
      font_size: {description: Points., type: number, exclusiveMinimum: 0}
  catalogue:
    description: The catalogue target.
    type: object
    additionalProperties: false
    required: [inputs, read, shards, period_days, time_left_years, tau_days, test_chirp, precision,
      false_alarm, trials, null_replicates, top_candidates, review, injections, simulated]
    properties:
      inputs:
        description: Files, folders, or CSV or Parquet tables of many objects. Empty means a simulated catalogue.
        type: array
        items: {type: string}
      read:
        description: Options of chirpcore.read, for inputs that need them.
        type: object
        additionalProperties: false
        properties:
          band:
            description: Bands to keep.
            type: array
            items: {type: string}
          time_column: {description: Name or number of the time column., type: string}
          mag_column: {description: Name or number of the mag column., type: string}
          flux_column: {description: Name or number of the flux column., type: string}
          error_column: {description: Name or number of the error column., type: string}
          band_column: {description: Name or number of the band column., type: string}
          id_column: {description: Name or number of the id column., type: string}
          group_column: {description: Columns whose values each get an offset., type: array, items: {type: string}}
          limit_column: {description: The column that marks upper limits., type: string}
          ignore_column: {description: Columns to treat as absent., type: array, items: {type: string}}
          keep: {description: "Rows to keep, as in quality=A.", type: array, items: {type: string}}
          one_instrument: {description: Files of the same columns share their offsets., type: boolean}
          time_unit: {description: Of times that are not in days., type: string}
          zero_point: {description: "Magnitude of a unit flux, or its column.", type: [number, string]}
          total_flux: {description: Fluxes that could be differences are totals., type: boolean}
          time_offset: {description: Added to the times to give MJD., type: number}
          reference_mag: {description: Magnitude that difference fluxes are relative to., type: number}
          encoding: {description: Of text files., type: string}
          bin_nightly: {description: Average each night., type: boolean}
          match_radius: {description: Arcseconds within which objects of different surveys are one., type: number, minimum: 0}
          clip: {description: Drop outliers past this many sigma., type: number, exclusiveMinimum: 0}
      metadata: {description: "A table of ids with their ra, dec, redshift, mass and anything else.", type: [string, "null"]}
      metadata_column: {description: "Its columns, as in redshift=z.", type: array, items: {type: string}}
      previous: {description: An earlier ranked table. Only objects whose data changed are searched., type: [string, "null"]}
      shards: {description: Search jobs. It changes no result., type: integer, minimum: 1}
      period_days:
        description: null is 1 d to the span / 1.5.
        type: [array, 'null']
        minItems: 2
        maxItems: 2
        items: {type: number, exclusiveMinimum: 0}
      time_left_years:
        description: From the last observation to the merger. null is 0.01 to 1000000 yr, less impossible binaries.
        type: [array, 'null']
        minItems: 2
        maxItems: 2
        items: {type: number, exclusiveMinimum: 0}
      tau_days:
        description: null is the spacing of nights to the span.
        type: [array, 'null']
        minItems: 2
        maxItems: 2
        items: {type: number, exclusiveMinimum: 0}
      test_chirp: {description: 'Compare with a linear drift, and fit the braking index. It needs the blind prior.',
        type: boolean}
      precision:
        description: adaptive spends little on objects that are clearly dull, and full gives what a fit gives.
        enum: [adaptive, full]
      false_alarm:
        description: How to get false-alarm probabilities and false-discovery rates.
        enum: [none, simulate, null-templates]
      trials: {description: 'simulate: the most trials for one object.', type: integer, minimum: 1}
      null_replicates: {description: 'null-templates: the fewest that each object adds to the pool, which has at least `trials`.', type: integer, minimum: 1}
      top_candidates: {description: How many get a full fit and report., type: integer, minimum: 0}
      review:
        description: The page for looking through the candidates, which has every Yes and Possibly.
        type: object
        additionalProperties: false
        required: [include, most]
        properties:
          include: {description: What else it holds., type: array, items: {enum: [near-misses, look-alikes]}}
          most: {description: The most objects on it., type: integer, minimum: 1}
      injections:
        description: Signals added to a sample of the catalogue's own lightcurves, to measure what its search rules out.
          Each is log-uniform in the three ranges, and has the shape that the section injection gives.
        type: object
        additionalProperties: false
        required: [count, period_days, amplitude_range, time_left_years, threshold, bins]
        properties:
          count: {description: At least 50; or 0 for no limit., type: integer, minimum: 0}
          period_days:
            description: null is the range searched, or 1 to 1000 d if that is null too.
            type: [array, 'null']
            minItems: 2
            maxItems: 2
            items: {type: number, exclusiveMinimum: 0}
          amplitude_range:
            description: mag.
            type: array
            minItems: 2
            maxItems: 2
            items: {type: number, exclusiveMinimum: 0}
          time_left_years:
            description: From each object's last observation to the merger. null is the range searched, or 1 to 100000 yr.
            type: [array, 'null']
            minItems: 2
            maxItems: 2
            items: {type: number, exclusiveMinimum: 0}
          threshold: {description: 'The ln B at which an object is a candidate, and a signal is found.', type: number, minimum: 0}
          bins:
            description: Cells of the map along each axis.
            type: object
            additionalProperties: false
            required: [period, amplitude, time_left]
            properties:
              period: {type: integer, minimum: 1}
              amplitude: {type: integer, minimum: 1}
              time_left: {type: integer, minimum: 1}
      simulated:
        description: Used when inputs is empty, with the survey above and the noise and injections of power.
        type: object
        additionalProperties: false
        required: [n_objects, signal_fraction]
        properties:
          n_objects: {description: Lightcurves., type: integer, minimum: 1}
          signal_fraction: {description: Share that hold a chirp., type: number, minimum: 0, maximum: 1}
  power:
    description: The detection-power figure.
    type: object
    additionalProperties: false
    required: [period_days, injected_period_days, amplitudes, merger_years, sigma, tau_days, false_alarm_rate, noise_trials,
      signal_trials]
    properties:
      period_days:
        description: Periods that every method searches.
        type: array
        minItems: 2
        maxItems: 2
        items: {type: number, exclusiveMinimum: 0}
      injected_period_days:
        description: Injected periods are log-uniform in this range.
        type: array
        minItems: 2
        maxItems: 2
        items: {type: number, exclusiveMinimum: 0}
      amplitudes:
        description: mag.
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: number, exclusiveMinimum: 0}
      merger_years:
        description: t_m, from the survey's first day.
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: number, exclusiveMinimum: 0}
      sigma: {description: 'DRW amplitude, mag.', type: number, exclusiveMinimum: 0}
      tau_days: {description: DRW timescale., type: number, exclusiveMinimum: 0}
      false_alarm_rate: {description: For each lightcurve., type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
      noise_trials: {description: Noise-only mocks that set the thresholds. At least 1 / false_alarm_rate., type: integer,
        minimum: 1}
      signal_trials: {description: Mocks at each amplitude and t_m., type: integer, minimum: 1}
  orbits:
    description: The figure of where LSST could measure an eccentricity.
    type: object
    additionalProperties: false
    required: [period_days, amplitudes, merger_years, magnitude, sigma]
    properties:
      period_days: {description: The range drawn., type: array, minItems: 2, maxItems: 2, items: {type: number, exclusiveMinimum: 0}}
      amplitudes: {description: 'Of the boost, in mag.', type: array, minItems: 1, items: {type: number, exclusiveMinimum: 0}}
      merger_years: {description: From the middle of the survey., type: number, exclusiveMinimum: 0}
      magnitude: {description: In i., type: number}
      sigma: {description: 'Of the slow noise, in mag.', type: number, exclusiveMinimum: 0}
  validation:
    description: The validate target.
    type: object
    additionalProperties: false
    required: [calibration, false_alarms, real_quasars, confusion, quasar_noise, forecast, extensions, pulses, ringing,
      bands, laws]
    properties:
      calibration:
        description: Mocks drawn from a prior fixed in advance.
        type: object
        additionalProperties: false
        required: [n_fits, n_wrong_fits, n_searches, period_days, tau_days, scale_mag]
        properties:
          n_fits: {description: For the ranks., type: integer, minimum: 10}
          n_wrong_fits: {description: For the ranks under the wrong likelihood., type: integer, minimum: 10}
          n_searches: {description: For the Bayes factor; half hold a signal. A quarter as many use the wrong likelihood.,
            type: integer, minimum: 40}
          period_days:
            description: The prior range.
            type: array
            minItems: 2
            maxItems: 2
            items: {type: number, exclusiveMinimum: 0}
          tau_days:
            description: The prior range.
            type: array
            minItems: 2
            maxItems: 2
            items: {type: number, exclusiveMinimum: 0}
          scale_mag: {description: 'Of the offset, the amplitudes and sigma.', type: number, exclusiveMinimum: 0}
      false_alarms:
        description: Noise-only mocks.
        type: object
        additionalProperties: false
        required: [n_mocks, n_odd_mocks, period_days, sigma_range, tau_days, outlier_share, outlier_factor, errors,
          trials, null_replicates]
        properties:
          n_mocks: {description: Of DRW noise., type: integer, minimum: 1}
          n_odd_mocks: {description: 'Of each other kind of noise, and of DRW noise searched with fitted errors.', type: integer, minimum: 1}
          period_days:
            description: Periods searched.
            type: array
            minItems: 2
            maxItems: 2
            items: {type: number, exclusiveMinimum: 0}
          sigma_range:
            description: Log-uniform, mag.
            type: array
            minItems: 2
            maxItems: 2
            items: {type: number, exclusiveMinimum: 0}
          tau_days:
            description: Log-uniform.
            type: array
            minItems: 2
            maxItems: 2
            items: {type: number, exclusiveMinimum: 0}
          outlier_share: {description: 'Of the points, in the mocks with outliers.', type: number, minimum: 0, maximum: 1}
          outlier_factor: {description: 'Their scatter, in error bars.', type: number, minimum: 1}
          errors:
            description: Whether error bars are trusted (given) or get a fitted scale (fit).
            enum: [given, fit]
          trials: {description: The most trials for one mock. One less than a multiple of 100 makes 1% attainable.,
            type: integer, minimum: 99}
          null_replicates: {description: For each mock., type: integer, minimum: 1}
      real_quasars:
        description: Scores of real quasars beside those of null templates, and the share of added chirps found.
        type: object
        additionalProperties: false
        required: [inputs, band, sets, models, replicates, simulate, injections, amplitude_range, injected_period_days,
          time_left_years, jobs]
        properties:
          inputs: &real_inputs
            description: Files or folders. Here, they make a set named quasars. With no set, this figure is left out.
            type: array
            items: {type: string}
          band: &real_band
            description: Bands to keep. Empty keeps all.
            type: array
            items: {type: string}
          replicates: &real_replicates {description: Null and simulated searches of each object., type: integer, minimum: 1}
          injections: &real_injections {description: Chirps added to each object in turn., type: integer, minimum: 1}
          jobs: &real_jobs {description: 'For each set and model; at most the number of objects.', type: integer, minimum: 1}
          sets:
            description: More sets, by name. Each may have its own replicates, injections and jobs.
            type: object
            propertyNames: {pattern: '^\w+$'}
            additionalProperties:
              type: object
              additionalProperties: false
              required: [inputs]
              properties: {inputs: *real_inputs, band: *real_band, replicates: *real_replicates,
                injections: *real_injections, jobs: *real_jobs,
                skip_models: {description: Models not to run on this set., type: array, items: {type: string}}}
          models:
            description: The searches to compare, by name. null leaves one out.
            type: object
            propertyNames: {pattern: '^\w+$'}
            additionalProperties:
              type: [object, 'null']
              additionalProperties: false
              required: [noise]
              properties:
                noise: {enum: [quasar, drw, dho]}
                clip: {description: As --clip., type: [number, 'null'], minimum: 1}
          simulate: {description: Whether to search simulated noise too., type: boolean}
          amplitude_range: &real_range
            description: Of the added chirps, which are log-uniform in amplitude (mag), period (d) and time left (yr).
            type: array
            minItems: 2
            maxItems: 2
            items: {type: number, exclusiveMinimum: 0}
          injected_period_days: *real_range
          time_left_years: *real_range
      confusion:
        description: What the default search calls each kind of binary and of look-alike.
        type: object
        additionalProperties: false
        required: [n_mocks, visit_lists, magnitude_range, sets]
        properties:
          n_mocks: {description: Of each kind., type: integer, minimum: 1}
          visit_lists: {description: 'As survey.visit_lists, for all six bands.', type: array, items: {type: string}}
          magnitude_range: {description: Of the mocks in i., type: array, minItems: 2, maxItems: 2, items: {type: number}}
          sets:
            description: Real objects, by name. With an amplitude_range in mag, a chirp is added to each.
            type: object
            propertyNames: {pattern: '^\w+$'}
            additionalProperties:
              type: object
              additionalProperties: false
              required: [inputs]
              properties:
                inputs: *real_inputs
                amplitude_range: *real_range
                family: {description: Counts the set towards the forecast's purity., enum: [star, oscillation]}
      quasar_noise:
        description: The default search, on the mocks of calibration and false_alarms.
        type: object
        additionalProperties: false
        required: [n_fits, n_searches, n_mocks]
        properties:
          n_fits: {description: 'In one band. Six bands, and all options together, get a quarter.', type: integer, minimum: 1}
          n_searches: {description: Likewise., type: integer, minimum: 1}
          n_mocks: {description: Of each kind of noise., type: integer, minimum: 1}
      forecast:
        description: The binaries that LSST finds, of those that merge within each t_m of merger_time_sets.
        type: object
        additionalProperties: false
        required: [visit_lists, band, years, amplitudes, spectral_slope, max_inclination_deg, secondary_light_share,
          fast_noise_factor, n_draws, n_binaries, n_noise_mocks, period_days, survey_trials, chirp_ln_bayes_factor,
          quasar_lifetime_years, lifetime_frame, binary_fraction, boosted_light_share, look_alike_shares]
        properties:
          visit_lists:
            description: As in survey. With none, each band has the visits and the depth of Ivezić et al. (2019).
            type: array
            items: {type: string}
          band:
            description: 'null is all six, unless a list lacks {band} in its name, when it is survey.band.'
            type: [string, 'null']
            pattern: ^[ugrizy]+$
          years:
            description: Of data. One past survey.years counts as the whole survey.
            type: array
            minItems: 1
            uniqueItems: true
            items: {type: number, minimum: 0.5}
          spectral_slope: {description: 'α, where the flux density goes as frequency to the α.', type: number, exclusiveMaximum: 3}
          max_inclination_deg: {description: Orbits are isotropic up to this angle from face-on., type: number,
            exclusiveMinimum: 0, maximum: 90}
          secondary_light_share: {description: Of the light. The rest moves with the heavier hole., type: number,
            minimum: 0, maximum: 1}
          boosted_light_share: {description: 'Of the light. The rest comes from a disc around both holes, and is steady.',
            type: number, exclusiveMinimum: 0, maximum: 1}
          fast_noise_factor: {description: Multiplies the fast scatter that real quasars have., type: number, minimum: 0}
          n_draws: {description: Binaries whose signal-to-noise ratio is worked out., type: integer, minimum: 10}
          amplitudes:
            description: mag. Fixed ones, beside those of Doppler boosting.
            type: array
            minItems: 1
            uniqueItems: true
            items: {type: number, exclusiveMinimum: 0}
          n_binaries: {description: 'Blind searches at each of years, which turn a signal-to-noise ratio into a chance.',
            type: integer, minimum: 1}
          n_noise_mocks: {description: From which the threshold is extrapolated., type: integer, minimum: 10}
          period_days:
            description: Periods searched.
            type: array
            minItems: 2
            maxItems: 2
            items: {type: number, exclusiveMinimum: 0}
          survey_trials: {description: The threshold allows one false alarm in this many quasars., type: number, minimum: 100}
          chirp_ln_bayes_factor: {description: A binary shows its chirp if ln_bayes_factor_chirp is over this., type: number}
          quasar_lifetime_years: {description: t_Q., type: number, exclusiveMinimum: 0}
          lifetime_frame: {description: 'The frame in which t_Q is counted. The paper has the observed one.', enum: [observed, rest]}
          look_alike_shares:
            description: Of the objects taken for quasars, those of each family of look-alike. They set the purity.
            type: object
            additionalProperties: false
            required: [star, oscillation, wander, flares]
            properties: {star: &share {type: number, minimum: 0, maximum: 1}, oscillation: *share, wander: *share,
              flares: *share}
          binary_fraction: {description: Share of quasars that end in a merger., type: number, exclusiveMinimum: 0,
            maximum: 1}
      extensions:
        description: What the four sections below share, and the calibration of each option of the model.
        type: object
        additionalProperties: false
        required: [n_fits, n_searches, false_alarm_rate, n_null_mocks]
        properties:
          n_fits: {description: 'Of each option, for the ranks.', type: integer, minimum: 1}
          n_searches: {description: 'Of each option, for the Bayes factor.', type: integer, minimum: 1}
          false_alarm_rate: {description: For each lightcurve., type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
          n_null_mocks: {description: Noise-only mocks that set the thresholds. At least 1 / false_alarm_rate., type: integer,
            minimum: 1}
      pulses:
        description: Sawtooths, flares and eccentric orbits, in the noise and at the periods of power.
        type: object
        additionalProperties: false
        required: [n_mocks, harmonics, amplitudes, merger_years]
        properties:
          n_mocks: {description: Of each shape at each amplitude., type: integer, minimum: 1}
          harmonics: {description: Searched for., type: integer, minimum: 2, maximum: 8}
          amplitudes:
            description: Half the range, mag.
            type: array
            minItems: 1
            uniqueItems: true
            items: {type: number, exclusiveMinimum: 0}
          merger_years: {description: 't_m, from the survey''s first day.', type: number, exclusiveMinimum: 0}
      ringing:
        description: Each noise model on DHO noise, and on chirps, with the sigma and tau of power.
        type: object
        additionalProperties: false
        required: [n_mocks, damping_ratios, amplitudes, merger_years]
        properties:
          n_mocks: {description: At each damping ratio and amplitude., type: integer, minimum: 1}
          damping_ratios:
            description: Of the noise-only mocks.
            type: array
            minItems: 1
            uniqueItems: true
            items: {type: number, exclusiveMinimum: 0}
          amplitudes:
            description: Of the chirps, mag.
            type: array
            minItems: 1
            uniqueItems: true
            items: {type: number, exclusiveMinimum: 0}
          merger_years: {description: 't_m, from the survey''s first day.', type: number, exclusiveMinimum: 0}
      bands:
        description: Six bands beside one.
        type: object
        additionalProperties: false
        required: [n_mocks, visit_lists, magnitude, amplitudes, period_edges_days, period_days, merger_years]
        properties:
          n_mocks: {description: At each amplitude and range of periods., type: integer, minimum: 1}
          visit_lists:
            description: As in survey, with all six bands. Empty means random nights, as many as Rubin plans.
            type: array
            items: {type: string}
          magnitude: {description: In i., type: number}
          amplitudes:
            description: In i, mag.
            type: array
            minItems: 1
            uniqueItems: true
            items: {type: number, exclusiveMinimum: 0}
          period_edges_days:
            description: Ascending; injected periods are log-uniform between neighbours.
            type: array
            minItems: 2
            uniqueItems: true
            items: {type: number, exclusiveMinimum: 0}
          period_days:
            description: Periods searched.
            type: array
            minItems: 2
            maxItems: 2
            items: {type: number, exclusiveMinimum: 0}
          merger_years: {description: 't_m, from the survey''s first day.', type: number, exclusiveMinimum: 0}
      laws:
        description: Gravitational waves beside a linear drift, in the noise of power.
        type: object
        additionalProperties: false
        required: [n_mocks, amplitudes, periods_days, merger_years]
        properties:
          n_mocks: {description: Of each law in each cell., type: integer, minimum: 1}
          amplitudes:
            description: mag.
            type: array
            minItems: 1
            uniqueItems: true
            items: {type: number, exclusiveMinimum: 0}
          periods_days:
            description: At the median time.
            type: array
            minItems: 1
            uniqueItems: true
            items: {type: number, exclusiveMinimum: 0}
          merger_years:
            description: t_m, from the survey's first day.
            type: array
            minItems: 1
            uniqueItems: true
            items: {type: number, exclusiveMinimum: 0}
