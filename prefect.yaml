# airfreq's deployments for a work pool. docs/operations.md has the steps.
# The entrypoints are modules, so this file works in any folder, wherever airfreq is installed.
# `prefect deploy` reads two absolute paths from the environment, as the workers see them:
#   AIRFREQ_CASE   the folder of the case
#   AIRFREQ_RUNS   the folder that runs are written to
name: airfreq

# There is no code to fetch. Runs start in this folder, since a worker deletes its own afterwards.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ $AIRFREQ_RUNS }}"

definitions:
  case: &case "{{ $AIRFREQ_CASE }}"
  work_pool: &work_pool
    name: airfreq
    job_variables:
      env:
        AIRFREQ_RUNS: "{{ $AIRFREQ_RUNS }}"
        DO_NOT_TRACK: "1"
        PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"

deployments:
  - name: yearly-plan
    entrypoint: airfreq.flows.yearly.yearly_flow
    tags: [airfreq]
    parameters:
      case: *case
    schedules:
      # Keep the time zone that of the case's [schedule], in which a run reads its year.
      - slug: yearly
        cron: "0 6 1 3 *"
        timezone: UTC
    work_pool: *work_pool

  - name: plan
    entrypoint: airfreq.flows.plan.plan_flow
    tags: [airfreq]
    parameters:
      case: *case
    work_pool: *work_pool

  - name: backfill
    entrypoint: airfreq.flows.backfill.backfill_flow
    tags: [airfreq]
    parameters:
      case: *case
    work_pool: *work_pool

  - name: sweep
    entrypoint: airfreq.flows.sweep.sweep_flow
    tags: [airfreq]
    parameters:
      case: *case
      vary: what_if.demand=0.9,1,1.1
    work_pool: *work_pool

  - name: review
    entrypoint: airfreq.flows.review.review_flow
    tags: [airfreq]
    parameters:
      case: *case
    work_pool: *work_pool

  - name: compare
    entrypoint: airfreq.flows.compare.compare_flow
    tags: [airfreq]
    parameters:
      case: *case
    work_pool: *work_pool
