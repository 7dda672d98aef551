// Package joblog carries every request along one path, in calm and in a fault.
//
// A request that has been admitted is a job. [Log.Accept] first gives the job its
// place among all jobs (package order). It then does four things side by side, and
// waits for none of them. It delivers the job to this replica's sites. It passes the
// job to the other replicas over plain NATS (package peers). It appends the job to the
// journal, a synced file on this replica's disk (package journal). And it publishes the
// job to the jobs stream in NATS (package queue), which every replica reads from its
// start. So no site waits for a disk or for NATS, and no request waits for another.
//
// Only the CBC's answer waits. [Ticket.Wait] returns once the stream has the job and,
// for a Stop, the other replicas have said that they heard it. It waits a quarter of
// a second at most, and not at all for a part that is known to be failing. Then it
// says whether the job got far enough to be called accepted. A write that has reached
// nobody is withdrawn, so that it cannot air after its CBC was refused. A Stop is
// never withdrawn: it takes effect here even when the others may not know of it.
//
// A job stays in the backlog, and so in the journal, until this replica has read it
// back from the stream. Until then it is published again and again. That holds for a
// job that was heard from another replica too, so the job outlives the replica that
// accepted it. A job can therefore come several ways, more than once and in any
// order. The log delivers it the first time only, and the ledger, which decides what
// is on air, does not depend on the order.
//
// A site that has been away is sent the warnings that it missed. That is safe only
// when this replica lacks no Stop, so the log also tells its user two things. A
// delivery with ReadTo says that the stream has been read to its end. A delivery with
// Lost says that jobs are missing, so that no warning from before is sent again. A
// stream that was restored from a backup looks whole, so a note in the journal
// remembers how far the stream once reached. If there is no such note and no running
// replica vouches for the stream, it is taken to have lost jobs.
package joblog
