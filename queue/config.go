package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"cbgw/internal/ledger"
)

const (
	jobsStream    = "CBGW_JOBS"
	jobsSubject   = "cbgw.jobs"
	eventsStream  = "CBGW_EVENTS"
	eventsSubject = "cbgw.events"

	epochKey   = "cbgw.epoch"
	maxPayload = 1 << 20

	// JobsKept is how long the jobs stream keeps a record.
	JobsKept = ledger.Horizon + 24*time.Hour
)

var errReplicasNeedCluster = errors.New("more than one stream replica needs a NATS cluster")

// UnsafeError reports settings of an existing stream, or of its server, that could lose a record.
type UnsafeError struct {
	Stream string
	Faults []string
}

func (e *UnsafeError) Error() string {
	return fmt.Sprintf("stream %s has unsafe settings: %s", e.Stream, strings.Join(e.Faults, "; "))
}

// jobsConfig limits the stream by age alone: any other limit would drop a job
// that still matters, or refuse a Stop.
func jobsConfig() jetstream.StreamConfig {
	return streamConfig(jobsStream, jobsSubject, JobsKept, -1)
}

// eventsConfig keeps events for a week, which is how long Postgres may be away.
func eventsConfig(maxBytes int64) jetstream.StreamConfig {
	return streamConfig(eventsStream, eventsSubject, 7*24*time.Hour, cmp.Or(maxBytes, 1<<30))
}

func streamConfig(name, subject string, maxAge time.Duration, maxBytes int64) jetstream.StreamConfig {
	return jetstream.StreamConfig{
		Name:       name,
		Subjects:   []string{subject},
		Storage:    jetstream.FileStorage,
		Retention:  jetstream.LimitsPolicy,
		MaxAge:     maxAge,
		MaxBytes:   maxBytes,
		Duplicates: 2 * time.Minute,
		DenyDelete: true, // a deleted Stop would revive its warning
		DenyPurge:  true,
	}
}

// ensure returns the stream, which it creates if it is missing and grows if it is smaller than asked.
func (c *connection) ensure(ctx context.Context, want jetstream.StreamConfig, replicas int) (jetstream.Stream, error) {
	ctx, cancel := context.WithTimeout(ctx, 5*attemptTimeout)
	defer cancel()
	if !c.nats.IsConnected() {
		return nil, c.disconnected()
	}

	stream, err := c.js.Stream(ctx, want.Name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		want.Metadata = map[string]string{epochKey: NewID().String()}
		// Only JetStream knows whether it is clustered: a lone server with a leafnode has a cluster name too.
		want.Replicas = cmp.Or(replicas, 3)
		stream, err = c.js.CreateStream(ctx, want) // of replicas that race here, the losers try again
		if replicas == 0 && apiCode(err) == codeNotClustered {
			want.Replicas = 1
			stream, err = c.js.CreateStream(ctx, want)
		}
	}
	if err != nil {
		return nil, explainReplicas(err)
	}

	have := stream.CachedInfo().Config
	if faults := unsafeSettings(have, want, c.nats.MaxPayload()); len(faults) > 0 {
		return nil, &UnsafeError{want.Name, faults}
	}
	if have.Replicas < replicas || 0 < have.MaxBytes && have.MaxBytes < want.MaxBytes {
		c.log.WarnContext(ctx, "raising a stream's replicas or size to what is configured",
			"stream", have.Name, "replicas", have.Replicas, "max_bytes", have.MaxBytes)
		have.Replicas = max(have.Replicas, replicas)
		if have.MaxBytes > 0 {
			have.MaxBytes = max(have.MaxBytes, want.MaxBytes)
		}
		stream, err = c.js.UpdateStream(ctx, have)
		return stream, explainReplicas(err)
	}
	if have.Replicas == 1 && len(c.nats.Servers()) > 1 {
		c.log.WarnContext(ctx, "a stream is kept on one server of the cluster, and is lost with it", "stream", have.Name)
	}
	return stream, nil
}

func explainReplicas(err error) error {
	if apiCode(err) == codeNotClustered {
		return errReplicasNeedCluster
	}
	return err
}

func unsafeSettings(have, want jetstream.StreamConfig, payload int64) []string {
	var faults []string
	for _, check := range []struct {
		unsafe bool
		fault  string
	}{
		{have.Storage != jetstream.FileStorage, "storage must be file"},
		{have.Retention != jetstream.LimitsPolicy, "retention must be limits"},
		{have.PersistMode != jetstream.DefaultPersistMode, "persist_mode must not be async"},
		{!slices.Equal(have.Subjects, want.Subjects), "subjects must be " + want.Subjects[0] + " alone"},
		{0 < have.MaxAge && have.MaxAge < want.MaxAge, fmt.Sprintf("max_age must be %v or more, not %v", want.MaxAge, have.MaxAge)},
		{have.MaxMsgs > 0 || have.MaxMsgsPerSubject > 0, "max_msgs and max_msgs_per_subject must be unlimited"},
		{have.MaxBytes > 0 && want.MaxBytes < 0, "max_bytes must be unlimited"},
		{have.MaxBytes > 0 && have.Discard != jetstream.DiscardOld, "discard must be old"},
		{0 < have.MaxMsgSize && have.MaxMsgSize < maxPayload, "max_msg_size must be 1 MiB or more"},
		{have.Duplicates < 10*time.Second, "duplicate_window must be 10s or more"},
		{have.NoAck || have.Sealed, "it must not be sealed or no_ack"},
		{have.AllowRollup, "allow_rollup_hdrs must be off"},
		{have.Mirror != nil || len(have.Sources) > 0, "it must have no mirror or sources"},
		{payload < maxPayload, "the server's max_payload must be 1 MiB or more"},
	} {
		if check.unsafe {
			faults = append(faults, check.fault)
		}
	}
	return faults
}

// epochOf names one life of a stream.
func epochOf(info *jetstream.StreamInfo) string {
	return cmp.Or(info.Config.Metadata[epochKey], info.Created.UTC().Format(time.RFC3339))
}

// explainRoom names the setting to change if the events stream does not fit its account or its servers.
func explainRoom(err error) error {
	if slices.Contains([]jetstream.ErrorCode{codeAccountFull, codeNoPlacement, codeStorageFull, codeMaxBytesExceeded}, apiCode(err)) {
		return fmt.Errorf("stream %s: %w; if NATS lacks the storage, give it more or lower --nats-events-max-bytes", eventsStream, err)
	}
	return err
}

// rehearse publishes a message that the stream is bound to turn down, so that a
// missing permission or a full account shows at the start and not at the first warning.
func (c *connection) rehearse(ctx context.Context, subject string) error {
	ctx, cancel := context.WithTimeout(ctx, attemptTimeout)
	defer cancel()
	_, err := c.js.Publish(ctx, subject, nil, jetstream.WithExpectStream("none"), jetstream.WithRetryAttempts(0))
	if err == nil || apiCode(err) == codeWrongStream {
		return nil
	}
	return fmt.Errorf("publishing to %s: %w", subject, err)
}

// JetStream's error codes that nats.go has no names for.
const (
	codeAccountFull      jetstream.ErrorCode = 10002
	codeNoPlacement      jetstream.ErrorCode = 10005
	codeStorageFull      jetstream.ErrorCode = 10047
	codeWrongStream      jetstream.ErrorCode = 10060
	codeNotClustered     jetstream.ErrorCode = 10074
	codeMaxBytesExceeded jetstream.ErrorCode = 10122
)

func apiCode(err error) jetstream.ErrorCode {
	if refusal, ok := errors.AsType[*jetstream.APIError](err); ok {
		return refusal.ErrorCode
	}
	return 0
}
