//: open
// Builds and refreshes come first. A job waits while another may still change its graph's index.
MATCH (job:TrussJob)
WHERE (coalesce(job.status, 'queued') = 'queued' OR job.status = 'running')
  AND coalesce(job.held_until < datetime(), true)
WITH job, coalesce(job.task IN ['build', 'refresh'], false) AS writes
WHERE NOT EXISTS {
  MATCH (other:TrussJob {graph: job.graph})
  WHERE other <> job AND other.task IN ['build', 'refresh']
    AND coalesce(other.status, 'queued') IN ['queued', 'running']
    AND (NOT writes OR other.held_until >= datetime())
}
RETURN elementId(job) AS element ORDER BY writes DESC, job.task = 'build' DESC, job.created LIMIT 1

//: lock
MATCH (job:TrussJob) WHERE elementId(job) = $element
SET job.locking = true REMOVE job.locking

//: claim
// Looks again, now that it has the job's lock.
MATCH (job:TrussJob) WHERE elementId(job) = $element
  AND coalesce(job.status, 'queued') IN ['queued', 'running'] AND coalesce(job.held_until < datetime(), true)
SET job.status = 'running', job.claim = $claim, job.worker = $worker, job.started = datetime(),
    job.held_until = datetime() + duration({seconds: $lease}),
    job.attempts = coalesce(toIntegerOrNull(job.attempts), 0) + 1,
    job.id = coalesce(job.id, randomUUID()), job.format = coalesce(job.format, $format)

//: claimed
MATCH (job:TrussJob {claim: $claim})
RETURN properties(job) AS job

//: extend
MATCH (job:TrussJob {claim: $claim})
SET job.locking = true REMOVE job.locking
WITH job WHERE job.claim = $claim
SET job.held_until = datetime() + duration({seconds: $lease})

//: give_back
MATCH (job:TrussJob {claim: $claim})
SET job.locking = true REMOVE job.locking
WITH job WHERE job.claim = $claim
SET job.status = 'queued', job.held_until = datetime() + duration({seconds: $pause}),
    job.attempts = job.attempts - 1, job.claim = null

//: finish
MATCH (job:TrussJob {claim: $claim})
SET job.locking = true REMOVE job.locking
WITH job WHERE job.claim = $claim
CALL (job) { MATCH (job)-[earlier:RESULT]->() DELETE earlier }
CALL (job) { MATCH (answer:TrussAnswer {graph: job.graph, name: $answer}) CREATE (job)-[:RESULT]->(answer) }
SET job.status = CASE WHEN $error IS NULL THEN 'done' ELSE 'failed' END, job.result = $result, job.error = $error,
    job.warning = $warning, job.explanation = $explanation,
    job.finished = datetime(), job.claim = null, job.held_until = null

//: waiting
MATCH (job:TrussJob) WHERE coalesce(job.status, 'queued') IN ['queued', 'running']
RETURN count(job) AS jobs
