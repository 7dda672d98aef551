openapi: 3.0.3
info:
  title: cbgw
  version: "1"
  description: >-
    The read-only history of a cell broadcast gateway. Every route also answers HEAD.
    An unknown parameter is an error. Later releases may add fields and values.
servers:
  - url: /api/v1
security:
  - bearer: []
  - basic: []
  - {}

paths:
  /status:
    get:
      operationId: getStatus
      summary: The replica that answers. It needs no history.
      responses:
        "200": { description: Its state., content: { application/json: { schema: { $ref: "#/components/schemas/Status" } } } }
        default: { $ref: "#/components/responses/Problem" }

  /check:
    get:
      operationId: check
      summary: As /status, after trying a write to the stream and to the journal. It puts nothing on air.
      responses:
        "200": { description: Its state., content: { application/json: { schema: { $ref: "#/components/schemas/Status" } } } }
        default: { $ref: "#/components/responses/Problem" }

  /overview:
    get:
      operationId: getOverview
      summary: Counts for the whole network, the replicas, and gaps in the history.
      responses:
        "200": { description: The overview., content: { application/json: { schema: { $ref: "#/components/schemas/Overview" } } } }
        default: { $ref: "#/components/responses/Problem" }

  /attention:
    get:
      operationId: getAttention
      summary: The warnings that someone must act on, which are those with a concern whose severity is fault.
      responses:
        "200":
          description: Those that may still be on air come first.
          content:
            application/json:
              schema:
                type: object
                required: [warnings, more]
                properties:
                  warnings: { type: array, items: { $ref: "#/components/schemas/Warning" } }
                  more: { type: boolean, description: "There may be others, which the filters of /warnings find." }
        default: { $ref: "#/components/responses/Problem" }

  /warnings:
    get:
      operationId: listWarnings
      summary: Warnings, newest first. While the history is unavailable, live=true is answered from the replica's ledger, on one page and with no coverage.
      parameters:
        - $ref: "#/components/parameters/warningState"
        - $ref: "#/components/parameters/warningLive"
        - $ref: "#/components/parameters/warningUnstopped"
        - $ref: "#/components/parameters/warningUnreached"
        - $ref: "#/components/parameters/warningReal"
        - $ref: "#/components/parameters/warningMessageId"
        - $ref: "#/components/parameters/warningSerialNumber"
        - $ref: "#/components/parameters/warningSince"
        - $ref: "#/components/parameters/warningUntil"
        - $ref: "#/components/parameters/warningSearch"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                type: object
                required: [warnings, next]
                properties:
                  warnings: { type: array, items: { $ref: "#/components/schemas/Warning" } }
                  next: { $ref: "#/components/schemas/Next" }
        default: { $ref: "#/components/responses/Problem" }

  /warnings.csv:
    get:
      operationId: getWarningsCSV
      summary: The same warnings as a table for a spreadsheet, with a header, no paging and no provisional figure.
      parameters:
        - $ref: "#/components/parameters/warningState"
        - $ref: "#/components/parameters/warningLive"
        - $ref: "#/components/parameters/warningUnstopped"
        - $ref: "#/components/parameters/warningUnreached"
        - $ref: "#/components/parameters/warningReal"
        - $ref: "#/components/parameters/warningMessageId"
        - $ref: "#/components/parameters/warningSerialNumber"
        - $ref: "#/components/parameters/warningSince"
        - $ref: "#/components/parameters/warningUntil"
        - $ref: "#/components/parameters/warningSearch"
      responses:
        "200": { description: "UTF-8 with a byte-order mark.", content: { text/csv: { schema: { type: string } } } }
        default: { $ref: "#/components/responses/Problem" }

  /warnings/{id}:
    get:
      operationId: getWarning
      summary: One warning, with its coordinates, requests and timeline.
      parameters:
        - $ref: "#/components/parameters/id"
      responses:
        "200": { description: The warning., content: { application/json: { schema: { $ref: "#/components/schemas/WarningDetail" } } } }
        default: { $ref: "#/components/responses/Problem" }

  /warnings/{id}/coverage:
    get:
      operationId: getCoverage
      summary: A warning's coverage in time, and its misses by tracking area.
      parameters:
        - $ref: "#/components/parameters/id"
      responses:
        "200": { description: The coverage., content: { application/json: { schema: { $ref: "#/components/schemas/CoverageDetail" } } } }
        default: { $ref: "#/components/responses/Problem" }

  /warnings/{id}/map:
    get:
      operationId: getMap
      summary: Where a warning's cells are, by result. It is empty without an inventory that has positions.
      parameters:
        - $ref: "#/components/parameters/id"
      responses:
        "200": { description: The positions., content: { application/json: { schema: { $ref: "#/components/schemas/Map" } } } }
        default: { $ref: "#/components/responses/Problem" }

  /warnings/{id}/cells:
    get:
      operationId: listCells
      summary: Each cell that should have broadcast a warning, with its result and the reason.
      parameters:
        - $ref: "#/components/parameters/id"
        - $ref: "#/components/parameters/missedCells"
        - $ref: "#/components/parameters/cellResult"
        - $ref: "#/components/parameters/tai"
        - $ref: "#/components/parameters/cellSearch"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                type: object
                required: [cells, next]
                properties:
                  cells: { type: array, items: { $ref: "#/components/schemas/Target" } }
                  next: { $ref: "#/components/schemas/Next" }
        default: { $ref: "#/components/responses/Problem" }

  /warnings/{id}/report.csv:
    get:
      operationId: getReportCSV
      summary: The same cells as a table for a spreadsheet, with a header and no paging.
      parameters:
        - $ref: "#/components/parameters/id"
        - $ref: "#/components/parameters/missedCells"
        - $ref: "#/components/parameters/cellResult"
        - $ref: "#/components/parameters/tai"
        - $ref: "#/components/parameters/cellSearch"
      responses:
        "200": { description: "UTF-8 with a byte-order mark.", content: { text/csv: { schema: { type: string } } } }
        default: { $ref: "#/components/responses/Problem" }

  /warnings/{id}/report.html:
    get:
      operationId: getReportPage
      summary: One printable page with the text, times, curve, map and each missed cell. It runs no script and fetches nothing.
      parameters:
        - $ref: "#/components/parameters/id"
      responses:
        "200": { description: A file to save., content: { text/html: { schema: { type: string } } } }
        default: { $ref: "#/components/responses/Problem" }

  /warnings/{id}/sites:
    get:
      operationId: listSiteOutcomes
      summary: A warning's outcome at each site. With missed=true, those that did not broadcast it, and why.
      parameters:
        - $ref: "#/components/parameters/id"
        - $ref: "#/components/parameters/missed"
        - $ref: "#/components/parameters/unstopped"
        - $ref: "#/components/parameters/result"
        - $ref: "#/components/parameters/late"
        - $ref: "#/components/parameters/siteSearch"
        - $ref: "#/components/parameters/site"
        - $ref: "#/components/parameters/kind"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                type: object
                required: [sites, next]
                properties:
                  sites: { type: array, items: { $ref: "#/components/schemas/SiteOutcome" } }
                  next: { $ref: "#/components/schemas/Next" }
        default: { $ref: "#/components/responses/Problem" }

  /warnings/{id}/enodebs:
    get:
      operationId: listOutcomes
      summary: The same for eNodeBs alone. With unstopped=true it lists sites of every kind.
      parameters:
        - $ref: "#/components/parameters/id"
        - $ref: "#/components/parameters/missed"
        - $ref: "#/components/parameters/unstopped"
        - $ref: "#/components/parameters/result"
        - $ref: "#/components/parameters/late"
        - $ref: "#/components/parameters/siteSearch"
        - $ref: "#/components/parameters/enb"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                type: object
                required: [enodebs, next]
                properties:
                  enodebs: { type: array, items: { $ref: "#/components/schemas/Outcome" } }
                  next: { $ref: "#/components/schemas/Next" }
        default: { $ref: "#/components/responses/Problem" }

  /requests:
    get:
      operationId: listRequests
      summary: The CBCs' requests, refused ones too, newest first.
      parameters:
        - { name: warning, in: query, description: Only those tied to the warning with this ID., schema: { $ref: "#/components/schemas/ID" } }
        - { name: refused, in: query, description: "Only refused ones, or only accepted ones.", schema: { type: boolean } }
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                type: object
                required: [requests, next]
                properties:
                  requests: { type: array, items: { $ref: "#/components/schemas/Request" } }
                  next: { $ref: "#/components/schemas/Next" }
        default: { $ref: "#/components/responses/Problem" }

  /requests/{id}:
    get:
      operationId: getRequest
      summary: One request, with its PDU as received.
      parameters:
        - $ref: "#/components/parameters/id"
      responses:
        "200": { description: The request., content: { application/json: { schema: { $ref: "#/components/schemas/Request" } } } }
        default: { $ref: "#/components/responses/Problem" }

  /sites:
    get:
      operationId: listSites
      summary: Sites of every kind on every replica, in order of kind and ID.
      parameters:
        - $ref: "#/components/parameters/kind"
        - $ref: "#/components/parameters/connected"
        - { name: failing, in: query, description: "Only those with failed cells.", schema: { $ref: "#/components/schemas/True" } }
        - { name: node, in: query, description: Only those with a link to this replica., schema: { type: string } }
        - { name: silent, in: query, description: "Only those that did not answer the last warning that they were sent.", schema: { $ref: "#/components/schemas/True" } }
        - $ref: "#/components/parameters/tai"
        - $ref: "#/components/parameters/siteSearch"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                type: object
                required: [sites, next]
                properties:
                  sites: { type: array, items: { $ref: "#/components/schemas/Site" } }
                  next: { $ref: "#/components/schemas/Next" }
        default: { $ref: "#/components/responses/Problem" }

  /sites/{id}:
    get:
      operationId: getSite
      summary: One site.
      parameters:
        - { name: id, in: path, required: true, schema: { $ref: "#/components/schemas/SiteID" } }
      responses:
        "200": { description: The site., content: { application/json: { schema: { $ref: "#/components/schemas/Site" } } } }
        default: { $ref: "#/components/responses/Problem" }

  /sites/{id}/outcomes:
    get:
      operationId: listSiteWarnings
      summary: What became of each warning at one site, newest first.
      parameters:
        - { name: id, in: path, required: true, schema: { $ref: "#/components/schemas/SiteID" } }
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                type: object
                required: [outcomes, next]
                properties:
                  outcomes: { type: array, items: { $ref: "#/components/schemas/SiteWarning" } }
                  next: { $ref: "#/components/schemas/Next" }
        default: { $ref: "#/components/responses/Problem" }

  /unseen-sites:
    get:
      operationId: listUnseenSites
      summary: The inventory's sites that have never connected.
      parameters:
        - $ref: "#/components/parameters/siteSearch"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                type: object
                required: [sites, next]
                properties:
                  sites:
                    type: array
                    items:
                      allOf:
                        - $ref: "#/components/schemas/OfSite"
                        - type: object
                          required: [name, cells]
                          properties:
                            name: { type: string, description: It comes from the inventory; escape it. }
                            cells: { type: integer }
                  next: { $ref: "#/components/schemas/Next" }
        default: { $ref: "#/components/responses/Problem" }

  /site-incidents:
    get:
      operationId: listSiteIncidents
      summary: The sites' connections, updates, restarts and failures, newest first.
      parameters:
        - $ref: "#/components/parameters/site"
        - $ref: "#/components/parameters/incidentKind"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                type: object
                required: [incidents, next]
                properties:
                  incidents: { type: array, items: { $ref: "#/components/schemas/SiteIncident" } }
                  next: { $ref: "#/components/schemas/Next" }
        default: { $ref: "#/components/responses/Problem" }

  /enodebs:
    get:
      operationId: listENodeBs
      summary: eNodeBs on every replica, in order of ID.
      parameters:
        - $ref: "#/components/parameters/connected"
        - { name: failing, in: query, description: Only those with failed cells., schema: { $ref: "#/components/schemas/True" } }
        - { name: tai, in: query, description: Only those that serve this tracking area., schema: { $ref: "#/components/schemas/TAI" } }
        - $ref: "#/components/parameters/siteSearch"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                type: object
                required: [enodebs, next]
                properties:
                  enodebs: { type: array, items: { $ref: "#/components/schemas/ENodeB" } }
                  next: { $ref: "#/components/schemas/Next" }
        default: { $ref: "#/components/responses/Problem" }

  /enodebs/{id}:
    get:
      operationId: getENodeB
      summary: One eNodeB.
      parameters:
        - { name: id, in: path, required: true, schema: { $ref: "#/components/schemas/ENBID" } }
      responses:
        "200": { description: The eNodeB., content: { application/json: { schema: { $ref: "#/components/schemas/ENodeB" } } } }
        default: { $ref: "#/components/responses/Problem" }

  /incidents:
    get:
      operationId: listIncidents
      summary: The eNodeBs' connections, updates, restarts and failures, newest first.
      parameters:
        - $ref: "#/components/parameters/enb"
        - $ref: "#/components/parameters/incidentKind"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                type: object
                required: [incidents, next]
                properties:
                  incidents: { type: array, items: { $ref: "#/components/schemas/Incident" } }
                  next: { $ref: "#/components/schemas/Next" }
        default: { $ref: "#/components/responses/Problem" }

  /cbcs:
    get:
      operationId: listCBCs
      summary: Associations with CBCs on every replica, newest first.
      parameters:
        - $ref: "#/components/parameters/connected"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                type: object
                required: [cbcs, next]
                properties:
                  cbcs: { type: array, items: { $ref: "#/components/schemas/Link" } }
                  next: { $ref: "#/components/schemas/Next" }
        default: { $ref: "#/components/responses/Problem" }

components:
  securitySchemes:
    bearer: { type: http, scheme: bearer, description: "The gateway's http-token, where one is set." }
    basic: { type: http, scheme: basic, description: "The same token as the password, with any user name." }

  parameters:
    id: { name: id, in: path, required: true, description: "An ID, or a prefix that only one has.", schema: { $ref: "#/components/schemas/ID" } }
    limit: { name: limit, in: query, description: The most items in the page., schema: { type: integer, minimum: 1, maximum: 1000, default: 100 } }
    after: { name: after, in: query, description: The "next" of the page before., schema: { type: string } }
    enb: { name: enb, in: query, description: Only this eNodeB., schema: { $ref: "#/components/schemas/ENBID" } }
    site: { name: site, in: query, description: "Only this site.", schema: { $ref: "#/components/schemas/SiteID" } }
    kind: { name: kind, in: query, explode: false, description: Only sites of these kinds., schema: { type: array, items: { $ref: "#/components/schemas/SiteKind" } } }
    siteSearch: { name: search, in: query, description: "A part of the site's name or ID, in either case.", schema: { type: string } }
    tai: { name: tai, in: query, description: "Only those in this tracking area.", schema: { $ref: "#/components/schemas/TAI" } }
    incidentKind: { name: kind, in: query, explode: false, description: Of any of these kinds., schema: { type: array, items: { $ref: "#/components/schemas/IncidentKind" } } }
    missed: { name: missed, in: query, description: "Only those that have not confirmed it, or have lost it in some cell.", schema: { $ref: "#/components/schemas/True" } }
    unstopped: { name: unstopped, in: query, description: "Only those that may still broadcast it after its Stop.", schema: { $ref: "#/components/schemas/True" } }
    result: { name: result, in: query, explode: false, description: With any of these results., schema: { type: array, items: { $ref: "#/components/schemas/Result" } } }
    late: { name: late, in: query, description: "Only those that got it by catch-up.", schema: { $ref: "#/components/schemas/True" } }
    missedCells: { name: missed, in: query, description: "Only those that are neither confirmed nor pending.", schema: { $ref: "#/components/schemas/True" } }
    cellResult: { name: result, in: query, explode: false, description: With any of these results., schema: { type: array, items: { $ref: "#/components/schemas/CellResult" } } }
    cellSearch: { name: search, in: query, description: "A part of the name or identity of the cell or its site, in either case.", schema: { type: string } }
    connected: { name: connected, in: query, description: "Only connected ones, or only the others.", schema: { type: boolean } }
    warningState: { name: state, in: query, explode: false, description: In any of these states., schema: { type: array, items: { $ref: "#/components/schemas/State" } } }
    warningLive: { name: live, in: query, description: Only those that are live., schema: { $ref: "#/components/schemas/True" } }
    warningUnstopped: { name: unstopped, in: query, description: "Only those that some site may still broadcast after a Stop.", schema: { $ref: "#/components/schemas/True" } }
    warningUnreached: { name: unreached, in: query, description: "Only those that reached no site.", schema: { $ref: "#/components/schemas/True" } }
    warningReal: { name: real, in: query, description: "Only those that are not tests.", schema: { $ref: "#/components/schemas/True" } }
    warningMessageId: { name: message_id, in: query, description: Decimal or after 0x., schema: { $ref: "#/components/schemas/Uint16" } }
    warningSerialNumber: { name: serial_number, in: query, description: Decimal or after 0x., schema: { $ref: "#/components/schemas/Uint16" } }
    warningSince: { name: since, in: query, description: Received at or after this., schema: { $ref: "#/components/schemas/When" } }
    warningUntil: { name: until, in: query, description: Received before this., schema: { $ref: "#/components/schemas/When" } }
    warningSearch: { name: search, in: query, description: "A part of the text, whatever its case, accents and line breaks.", schema: { type: string } }

  responses:
    Problem:
      description: >-
        400: a parameter is wrong. 401: the token is missing or wrong.
        403: on loopback with no token, the host is neither localhost nor an IP address. 404: the history holds no such thing.
        429: too many requests. 500: a query failed. 503: history is unavailable.
      headers:
        Retry-After: { description: "Seconds to wait, with 429 and 503.", schema: { type: integer } }
      content:
        application/json:
          schema:
            type: object
            required: [error]
            properties:
              error: { type: string, description: "The cause, for a person to read." }
              parameter: { type: string, description: The parameter at fault. }

  schemas:
    "True": { type: boolean, enum: [true] }
    Uint16: { type: integer, minimum: 0, maximum: 65535 }
    Time: { type: string, format: date-time }
    Next: { type: string, description: The "after" of the next page; empty on the last. }
    ID: { type: string, description: Names a request. A warning has the ID of the request that began it. }
    ENBID: { type: string, description: A Global eNB ID., example: "001-01:macro:74565" }
    SiteID: { type: string, description: "An ENBID, or as 001-01:ng-macro:74565 or, with the length of its ID, 001-01:gnb24:74565." }
    SiteKind: { type: string, enum: [enb, ng-enb, gnb] }
    When: { type: string, description: "An RFC 3339 time, a date (which begins in UTC), or an age such as 90m or 2d." }
    TAI: { type: string, description: "A 5G core's is as 001-01:5gs:7.", example: "001-01:7" }
    TAIs: { type: array, items: { $ref: "#/components/schemas/TAI" } }
    Cells: { type: array, items: { type: string, description: "An ECGI, or an NCGI as 001-01:nr:0x123450001.", example: "001-01:0x1234501" } }

    State:
      type: string
      enum: [accepted, broadcasting, failed, replaced, stopping, stopped, finished, refused]
    Result:
      type: string
      description: >-
        confirmed: it named cells that broadcast. failed: it named none, or the request could not be sent.
        silent: it did not answer. pending: its answer is awaited. away: it was not connected, and has not caught up.
        withheld: catch-up left the warning out.
      enum: [confirmed, failed, silent, pending, away, withheld]
    IncidentKind:
      type: string
      enum: [connected, updated, disconnected, restart, failure]

    Status:
      type: object
      required: [node, version, time, can_warn, findings, ready, links, history, health]
      properties:
        node: { type: string }
        version: { type: string }
        time: { $ref: "#/components/schemas/Time" }
        can_warn: { type: boolean, description: "No finding is a fault, so a warning would go out now." }
        findings: { type: array, items: { $ref: "#/components/schemas/Finding" } }
        ready: { type: boolean, description: What /readyz says. }
        not_ready: { type: string, description: Why it is not ready. }
        links:
          type: object
          description: This replica's own associations.
          required: [enodebs, cbcs]
          properties:
            enodebs: { type: integer }
            cbcs: { type: array, items: { type: string } }
        history:
          type: object
          required: [up, lag, gaps]
          properties:
            up: { type: boolean }
            lag: { type: integer, description: Stream records that are not in the history yet. }
            problem: { type: string, description: Why it is down or held up. }
            gaps: { type: integer, description: Runs of records that it lacks for good. }
            behind: { type: boolean, description: heard_until is over 10 s ago. }
            heard_until: { type: string, format: date-time, description: "It holds all that replicas had said by then. A site is silent, or a replica down, only by this time." }
        health: { $ref: "#/components/schemas/Health" }
        inventory: { $ref: "#/components/schemas/Inventory" }

    Severity:
      type: string
      description: >-
        ok: all is well. note: worth knowing. caution: something needs mending.
        fault: a warning would not go out, or someone must act on this warning now.
      enum: [ok, note, caution, fault]

    Finding:
      type: object
      description: The state of one thing that a warning depends on.
      required: [code, severity, subject, sentence]
      properties:
        code: { type: string, description: It stays the same when the wording changes., example: no-cbc }
        severity: { $ref: "#/components/schemas/Severity" }
        subject: { type: string, description: The part of the gateway that it is about., example: CBCs }
        sentence: { type: string }
        effect: { type: string, description: "What follows from it, or what to do." }
        cause: { type: string, description: The error behind it. It may quote a peer; escape it. }
        stale: { type: boolean, description: The warnings that this replica shows may be out of date. }

    Concern:
      type: object
      description: Something that a reader must know of a warning before its figures.
      required: [code, severity, label, sentence]
      properties:
        code: { type: string, description: It stays the same when the wording changes., example: unstopped }
        severity: { $ref: "#/components/schemas/Severity" }
        label: { type: string, description: A few words for a list. }
        sentence: { type: string, description: It may quote a peer; escape it. }

    Health:
      type: object
      description: Each fault is a reason in words, and is absent if all is well.
      required: [cbcs, sites, known_sites, journalled]
      properties:
        cbcs: { type: array, items: { type: string } }
        named_cbcs:
          type: object
          description: Each name in cbc-allow, with that CBC's associations to this replica.
          additionalProperties: { type: array, items: { type: string } }
        missing_cbcs: { type: array, description: "The named CBCs that no replica has, as far as this one hears.", items: { type: string } }
        disagreements: { type: array, description: Each way in which the replicas do not fit together., items: { type: string } }
        nats_version_fault: { type: string, description: Why the NATS server's version is not supported. }
        probe:
          type: object
          description: This replica's latest probe of its sites.
          required: [node, at, answered, silent, away]
          properties:
            node: { type: string }
            at: { $ref: "#/components/schemas/Time" }
            answered: { type: integer }
            silent: &someSites
              type: object
              required: [count]
              properties:
                count: { type: integer }
                named: { type: array, description: The first 32., items: { $ref: "#/components/schemas/SiteID" } }
            away: *someSites
        no_standing_cbc: { type: boolean, description: The replica is meant to have no CBC between warnings. }
        settings_fault: { type: string, description: Why the latest reload of the settings changed nothing. }
        sites: { type: object, description: "Those set up on this replica, by kind.", additionalProperties: { type: integer } }
        known_sites: { type: integer, description: On any replica in the last day. }
        stream_fault: { type: string }
        journal_fault: { type: string }
        journalled: { type: integer, description: Jobs that wait for the stream. }
        lost_record: { type: string, description: "The latest record that the stream lost, while warnings are withheld for it." }

    Inventory:
      type: object
      description: Absent unless the replica was given one. If the file cannot be used, the figures are the last good one's.
      required: [file, ok, cells]
      properties:
        file: { type: string }
        ok: { type: boolean, description: "The file as it is now has been read, with no bad row." }
        problem: { type: string }
        digest: { type: string, description: It is the same on replicas that have the same cells. }
        loading: { type: boolean, description: The first reading has not ended. }
        cells: { type: integer }
        modified_at: { $ref: "#/components/schemas/Time" }
        bad_rows: { type: array, description: "The first 20, each with its line.", items: { type: string } }
        bad_row_count: { type: integer }
        skipped: { type: integer, description: Rows of other networks or radios. }
        notes: { type: array, description: What was skipped or guessed., items: { type: string } }
        sites:
          type: object
          description: Its sites, on any replica. Absent while the history is unavailable.
          required: [listed, connected, away, never_seen, unlisted, cells_connected]
          properties:
            listed: { type: integer, description: The sum of the next three. }
            connected: { type: integer }
            away: { type: integer }
            never_seen: { type: integer }
            missing: { type: array, description: The first 32 that are away or were never seen., items: { $ref: "#/components/schemas/SiteID" } }
            unlisted: { type: integer, description: Connected sites that have no cell in it. }
            cells_connected: { type: integer, description: Its cells whose site is connected. }

    Overview:
      type: object
      required: [live_warnings, known_enodebs, connected_enodebs, connected_cbcs, replicas, gaps]
      properties:
        live_warnings: { type: integer }
        known_enodebs: { type: integer, description: "Connected now, or in the last 24 hours." }
        connected_enodebs: { type: integer }
        connected_cbcs: { type: integer }
        known_sites: { type: integer, description: Of every kind. }
        connected_sites: { type: integer }
        kinds:
          type: array
          items:
            type: object
            required: [kind, known, connected]
            properties:
              kind: { $ref: "#/components/schemas/SiteKind" }
              known: { type: integer }
              connected: { type: integer }
        unstopped_sites: { type: integer, description: Sites that may still broadcast a stopped warning. }
        unreached_warnings: { type: integer }
        replicas:
          type: array
          items:
            type: object
            required: [node, up, last_seen]
            properties:
              node: { type: string }
              up: { type: boolean }
              lost: { type: boolean, description: "It is not up, and did not shut down in order." }
              last_seen: { $ref: "#/components/schemas/Time" }
        gaps:
          type: array
          items:
            type: object
            required: [kind, stream, first, last, at]
            properties:
              kind: { type: string, enum: [expired, replaced, unreadable, lost] }
              since: { $ref: "#/components/schemas/Time" }
              until: { $ref: "#/components/schemas/Time" }
              stream: { type: string }
              first: { type: integer }
              last: { type: integer, description: 0 where it is unknown. }
              at: { $ref: "#/components/schemas/Time" }
              detail: { type: string }

    Warning:
      allOf:
        - $ref: "#/components/schemas/Heading"
        - type: object
          required: [cells, coverage, concerns]
          properties:
            concerns: { type: array, description: The gravest kinds come first., items: { $ref: "#/components/schemas/Concern" } }
            cells: { $ref: "#/components/schemas/Count" }
            coverage: { $ref: "#/components/schemas/Coverage" }
            away_elsewhere: { type: boolean, description: "No site confirms it, and none of those that were away is known to have a cell in its area." }

    Heading:
      type: object
      required: [id, message_id, serial_number, class, test, state, live, text, concurrent, repetition_period, broadcasts, received_at, cbc, trace_id, enodebs]
      properties:
        id: { $ref: "#/components/schemas/ID" }
        message_id: { $ref: "#/components/schemas/Uint16" }
        serial_number: { $ref: "#/components/schemas/Uint16" }
        class: { type: string, description: The message identifier's class., example: presidential }
        test: { type: boolean, description: "The identifier is a test's, and so is the warning type if there is one; or it has the Test Flag." }
        test_flag: { type: boolean, description: "It was checked, routed and answered, and nothing went on air." }
        unshowable: { type: string, description: "Why no handset can show its content, if none can." }
        state: { $ref: "#/components/schemas/State" }
        live: { type: boolean, description: "Neither refused, stopped, replaced nor outlived." }
        live_on: { type: array, description: The radios on which it has not ended., items: { $ref: "#/components/schemas/Radio" } }
        final: { type: boolean, description: "It has ended, and every replica has been heard from for 10 s after that. Its confirmed cells no longer change." }
        gap: { type: boolean, description: "Answers or requests may have been lost, so how far it reached is not known." }
        refused_requests: { type: integer, description: Its writes that were refused and not made good. }
        foreign: { type: boolean, description: Known only by its Stop; another MME may have started it. }
        text: { type: string, description: The content as a handset shows it. It comes from the CBC; escape it. }
        language: { type: string, description: The ISO 639 code that the content gives. }
        warning_type: { $ref: "#/components/schemas/Uint16" }
        primary:
          type: object
          description: The ETWS primary notification that warning_type stands for.
          required: [hazard, alert, popup]
          properties:
            hazard: { type: string, example: tsunami }
            alert: { type: boolean }
            popup: { type: boolean }
        concurrent: { type: boolean }
        repetition_period: { type: integer, description: Seconds. }
        broadcasts: { type: integer, description: The number requested; 0 asks for repetition until a Stop. }
        received_at: { $ref: "#/components/schemas/Time" }
        expires_at: { $ref: "#/components/schemas/Time" }
        ended_at: { $ref: "#/components/schemas/Time" }
        replaced_by: { $ref: "#/components/schemas/ID" }
        refusal: { $ref: "#/components/schemas/Refusal" }
        cbc: { type: string }
        cbc_name: { type: string, description: Its name in cbc-allow. }
        omc_id: { type: string }
        trace_id: { type: string }
        sites: { $ref: "#/components/schemas/Counts" }
        enodebs: { $ref: "#/components/schemas/Counts" }
        ng_enbs: { $ref: "#/components/schemas/Counts" }
        gnodebs: { $ref: "#/components/schemas/Counts" }
        unstopped: { type: integer, description: Sites that may still broadcast it after its Stop. }
        stops_awaited: { type: integer, description: Sites whose answer to a Stop is not yet overdue. }
        unreached: { type: boolean, description: "It was accepted, no site has confirmed it, and no answer is awaited." }
        unknown_tai_count: { type: integer }
        meant:
          type: object
          description: For a Stop that matched nothing, the live warning with the same identifier and the most similar serial number.
          required: [id, message_id, serial_number]
          properties:
            id: { $ref: "#/components/schemas/ID" }
            message_id: { $ref: "#/components/schemas/Uint16" }
            serial_number: { $ref: "#/components/schemas/Uint16" }

    Count:
      type: object
      description: >-
        Cells, or sites where the coverage's basis says so. A warning's "cells" has none confirmed until it has been counted once.
      required: [targeted, confirmed]
      properties:
        targeted: { type: integer }
        confirmed: { type: integer, description: "For the record: confirmed in time, and not lost." }
        on_air: { type: integer, description: "Now: confirmed, not stopped, and at a site that is connected." }

    CellResult:
      type: string
      description: >-
        As a site's Result, and: lost: it was confirmed, then failed or restarted. failed: also where its site confirmed
        other cells. unsent: its site is known, and the request does not select it. no-site: no known site has it.
      enum: [confirmed, pending, lost, failed, silent, away, withheld, unsent, no-site]
    Radio: { type: string, description: An ng-eNB's is lte., enum: [lte, nr] }

    Figures:
      allOf:
        - $ref: "#/components/schemas/Count"
        - type: object
          required: [basis, percent, complete, results]
          properties:
            basis:
              type: string
              description: >-
                What it is counted against. named: the cells that the request names. inventory: the inventory's cells in the area.
                sites: the known sites in the area. mixed: cells on one radio and sites on the other. none: nothing was to be broadcast.
              enum: [named, inventory, sites, mixed, none]
            percent: { type: number, description: Rounded down to a hundredth. }
            complete: { type: boolean, description: "All confirmed, with no refused request, unknown tracking area or unlisted miss." }
            results: { type: object, description: How many have each CellResult., additionalProperties: { type: integer } }
            unknown_tais: { type: array, description: The first 32 that the CBC named and no known site serves., items: { $ref: "#/components/schemas/TAI" } }
            unknown_tai_count: { type: integer }
            refused_requests: { type: integer }
            unlisted_cells: { type: integer, description: Confirmed although the inventory does not put them in the area; not counted. }
            unlisted_misses: { type: integer, description: Sites that missed it and have no targeted cell. }

    Coverage:
      allOf:
        - $ref: "#/components/schemas/Figures"
        - type: object
          required: [radios]
          properties:
            provisional: { type: boolean, description: "A count is under way. These figures are the last count's, or else zero." }
            unasked_radios: { type: array, description: Those that have sites and were never asked for., items: { $ref: "#/components/schemas/Radio" } }
            radios:
              type: array
              items:
                allOf:
                  - $ref: "#/components/schemas/Figures"
                  - { type: object, required: [radio], properties: { radio: { $ref: "#/components/schemas/Radio" } } }

    CoverageDetail:
      allOf:
        - $ref: "#/components/schemas/Coverage"
        - type: object
          required: [curve, shares, missed_areas, missed_area_count, positions]
          properties:
            curve: { type: array, description: At most 200 steps., items: { $ref: "#/components/schemas/Share" } }
            shares: { type: array, description: "At 1, 4, 10 and 60 s, as far as those have passed.", items: { $ref: "#/components/schemas/Share" } }
            missed_areas: { type: array, description: "The worst 1,000.", items: { $ref: "#/components/schemas/MissedArea" } }
            missed_area_count: { type: integer }
            inventory:
              type: object
              description: The version of the inventory that it is counted against.
              properties:
                digest: { type: string }
                cells: { type: integer }
                current: { type: boolean, description: "An earlier release recorded the warning, so today's is used." }
            positions: { type: integer, description: Targeted cells that the map can show. }

    Share:
      type: object
      description: How much had confirmed so long after the request was received. A cell that was lost later still counts.
      required: [seconds, confirmed, percent]
      properties:
        seconds: { type: number }
        confirmed: { type: integer }
        percent: { type: number }

    MissedArea:
      type: object
      required: [targeted, confirmed, missed, reasons]
      properties:
        tai: { type: string, description: Absent for the cells whose tracking area is unknown. }
        targeted: { type: integer }
        confirmed: { type: integer }
        on_air: { type: integer }
        missed: { type: integer }
        reasons:
          type: array
          items:
            type: object
            required: [result, reason, count]
            properties:
              result: { $ref: "#/components/schemas/CellResult" }
              reason: { type: string }
              count: { type: integer }

    Map:
      type: object
      required: [layers]
      properties:
        thinned: { type: boolean, description: "Points were left out, confirmed ones first, to keep within 300,000." }
        layers:
          type: array
          description: In the order to draw them.
          items:
            type: object
            required: [result, cells, points]
            properties:
              result: { type: string, description: "A CellResult. While the warning is live, confirmed cells that are not on air are dark (their site has gone) or stopped." }
              cells: { type: integer }
              points: { type: array, description: "Latitude, longitude, latitude and so on. Cells on one mast share a point.", items: { type: number } }

    Target:
      type: object
      description: A cell or, where nothing tells a site's cells, the site.
      required: [radio, result]
      properties:
        cell: { type: string }
        radio: { $ref: "#/components/schemas/Radio" }
        name: { type: string, description: It comes from the inventory; escape it. }
        tai: { $ref: "#/components/schemas/TAI" }
        site: { $ref: "#/components/schemas/SiteID" }
        site_name: { type: string, description: It comes from the site; escape it. }
        result: { $ref: "#/components/schemas/CellResult" }
        reason: { type: string }
        on_air: { type: boolean }
        confirmed_at: { $ref: "#/components/schemas/Time" }
        position: { $ref: "#/components/schemas/Point" }
        stop: { type: string, description: "stopped if its site named it in answer to a Stop, or else the site's result for the Stop." }
        broadcasts: { type: integer, description: Its count at the Stop. }

    Counts:
      type: object
      description: Sites of every kind, or of one. The six results add up to targeted; late, lost and stopped overlap them.
      required: [targeted, confirmed, failed, silent, pending, away, withheld, late, lost, stopped]
      properties:
        targeted: { type: integer }
        confirmed: { type: integer }
        failed: { type: integer }
        silent: { type: integer }
        pending: { type: integer }
        away: { type: integer }
        withheld: { type: integer }
        late: { type: integer, description: Got the warning by catch-up. }
        lost: { type: integer, description: Have cells that lost the warning after confirming it. }
        stopped: { type: integer, description: Reported stopping it. }

    Refusal:
      type: object
      required: [cause, reason]
      properties:
        cause: { type: string, description: The SBc-AP cause., example: tracking-area-not-valid }
        reason: { type: string }
        repeats: { type: integer, description: Further refusals of that CBC and cause that were only counted. }

    WarningDetail:
      allOf:
        - $ref: "#/components/schemas/Warning"
        - type: object
          required: [asked, traces, requests, request_count, timeline]
          properties:
            asked:
              type: array
              description: Each area and radio that a write asked for, oldest first.
              items:
                type: object
                required: [radio, extent, where]
                properties:
                  radio: { $ref: "#/components/schemas/Radio" }
                  extent: { $ref: "#/components/schemas/Extent" }
                  where: { type: string, description: The extent in words. }
                  refusal: { $ref: "#/components/schemas/Refusal" }
                  text: { type: string, description: Only where it differs from the warning's. }
                  trace_id: { type: string }
                  not_copied: { type: string, description: Why copy-to-nr did not copy it. }
            traces:
              type: array
              items:
                type: object
                required: [id, radios]
                properties:
                  id: { type: string }
                  radios: { type: array, items: { $ref: "#/components/schemas/Radio" } }
                  url: { type: string, description: Where the replica's trace-url says that it can be seen. }
            coordinates: { $ref: "#/components/schemas/Coordinates" }
            requests:
              type: array
              description: The first and the latest, oldest first. /requests pages through all of them.
              items: { $ref: "#/components/schemas/Request" }
            request_count: { type: integer }
            kinds: { type: array, description: The kinds of site that it is for., items: { $ref: "#/components/schemas/SiteKind" } }
            unknown_tais: { $ref: "#/components/schemas/TAIs" }
            timeline:
              type: array
              items:
                type: object
                required: [at, kind, summary]
                properties:
                  at: { $ref: "#/components/schemas/Time" }
                  kind: { type: string, description: "A request's role, or first-confirmed, last-confirmed, confirmed-later, confirmed-too-late, went-dark, returned, failed, stopped, stopped-late or finished." }
                  state: { $ref: "#/components/schemas/State" }
                  request: { $ref: "#/components/schemas/ID" }
                  summary: { type: string }

    Coordinates:
      type: object
      properties:
        polygons: { type: array, items: { type: array, items: { $ref: "#/components/schemas/Point" } } }
        circles:
          type: array
          items:
            type: object
            required: [center, radius_m]
            properties:
              center: { $ref: "#/components/schemas/Point" }
              radius_m: { type: number }
        max_wait: { type: integer, description: Seconds that a handset may wait for its position. }

    Point:
      type: object
      required: [lat, lon]
      properties:
        lat: { type: number }
        lon: { type: number }

    Request:
      type: object
      required: [id, message_id, serial_number, procedure, received_at, cbc, node, trace_id, extent]
      properties:
        id: { $ref: "#/components/schemas/ID" }
        message_id: { $ref: "#/components/schemas/Uint16" }
        serial_number: { $ref: "#/components/schemas/Uint16" }
        procedure: { type: string, enum: [write, stop, stop-all] }
        role:
          type: string
          description: What it did to the warning that it is listed for.
          enum: [start, reload, partial-stop, stop, partial-replace, replace, refused]
        received_at: { $ref: "#/components/schemas/Time" }
        cbc: { type: string }
        cbc_name: { type: string, description: Its name in cbc-allow. }
        operator: { type: integer, description: "The local user's ID, for a Stop that came through the socket." }
        copy_of: { $ref: "#/components/schemas/ID" }
        not_copied: { type: string, description: Why copy-to-nr did not copy it. }
        node: { type: string, description: The replica that received it. }
        omc_id: { type: string }
        trace_id: { type: string }
        test_flag: { type: boolean }
        refusal: { $ref: "#/components/schemas/Refusal" }
        extent: { $ref: "#/components/schemas/Extent" }
        pdu: { type: string, format: byte, description: The SBc-AP message; only where one request is asked for. }

    Extent:
      type: object
      description: Where it applies. Each list holds 32 items at most; the counts are those of the whole request.
      properties:
        enb: { $ref: "#/components/schemas/ENBID" }
        tais: { $ref: "#/components/schemas/TAIs" }
        tai_count: { type: integer }
        area: { $ref: "#/components/schemas/Area" }
        kinds: { type: array, items: { $ref: "#/components/schemas/SiteKind" } }
        site: { $ref: "#/components/schemas/SiteID" }
        tais_5g: { $ref: "#/components/schemas/TAIs" }
        area_5g: { $ref: "#/components/schemas/Area" }
        area_count: { type: integer }

    Area:
      type: object
      properties:
        cells: { $ref: "#/components/schemas/Cells" }
        tais: { $ref: "#/components/schemas/TAIs" }
        eais: { type: array, items: { type: integer } }

    OfENodeB: { type: object, required: [enb], properties: { enb: { $ref: "#/components/schemas/ENBID" } } }
    OfSite: { type: object, required: [site, kind], properties: { site: { $ref: "#/components/schemas/SiteID" }, kind: { $ref: "#/components/schemas/SiteKind" } } }

    Outcome: { allOf: [{ $ref: "#/components/schemas/OfENodeB" }, { $ref: "#/components/schemas/SiteOutcome" }] }
    SiteWarning: { allOf: [{ $ref: "#/components/schemas/SiteOutcome" }, { type: object, required: [warning], properties: { warning: { $ref: "#/components/schemas/Heading" } } }] }
    SiteOutcome:
      type: object
      required: [site, kind, name, result, late, at]
      properties:
        site: { $ref: "#/components/schemas/SiteID" }
        kind: { $ref: "#/components/schemas/SiteKind" }
        name: { type: string, description: It comes from the site; escape it. }
        unstopped: { type: boolean, description: It may still broadcast the warning after its Stop. }
        result: { $ref: "#/components/schemas/Result" }
        reason: { type: string, description: "Why it does not broadcast, in all cells or some." }
        late: { type: boolean }
        node: { type: string, description: The replica that reported the result. }
        at: { $ref: "#/components/schemas/Time" }
        cells: { $ref: "#/components/schemas/Cells" }
        lost_cells: { $ref: "#/components/schemas/Cells" }
        stop:
          type: object
          description: Absent until it is owed a Kill.
          required: [result, at, late, broadcasts]
          properties:
            result: { type: string, enum: [stopped, idle, failed, silent, pending, away] }
            at: { $ref: "#/components/schemas/Time" }
            late: { type: boolean }
            broadcasts: { type: integer, description: The highest count among its cells; 0 means unknown. }
            cells:
              type: array
              items:
                type: object
                required: [cell]
                properties:
                  cell: { type: string }
                  broadcasts: { type: integer }

    ENodeB: { allOf: [{ $ref: "#/components/schemas/OfENodeB" }, { $ref: "#/components/schemas/Site" }] }
    Site: { allOf: [{ $ref: "#/components/schemas/OfSite" }, { $ref: "#/components/schemas/SiteFacts" }] }
    SiteFacts:
      type: object
      required: [name, tais, connected, first_seen, links, restarts, failures]
      properties:
        name: { type: string, description: It comes from the site; escape it. }
        tais: { $ref: "#/components/schemas/TAIs" }
        connected: { type: boolean }
        last_answered: { type: string, format: date-time, description: "When it last answered the replica that was asked, on their present association." }
        silent: { type: boolean, description: It did not answer the last warning that it was sent. }
        first_seen: { $ref: "#/components/schemas/Time" }
        links: { type: array, description: Its latest association with each replica., items: { $ref: "#/components/schemas/Link" } }
        restarts: { type: integer }
        failures: { type: integer }
        failed_cells: { $ref: "#/components/schemas/Cells" }

    Link:
      type: object
      required: [node, address, up, connected_at]
      properties:
        node: { type: string }
        address: { type: string, description: The peer's. }
        name: { type: string, description: A CBC's name in cbc-allow. }
        up: { type: boolean }
        connected_at: { $ref: "#/components/schemas/Time" }
        disconnected_at: { $ref: "#/components/schemas/Time" }
        reason: { type: string, description: Why it is down. }

    Incident: { allOf: [{ $ref: "#/components/schemas/OfENodeB" }, { $ref: "#/components/schemas/SiteIncident" }] }
    SiteIncident: { allOf: [{ type: object, required: [site], properties: { site: { $ref: "#/components/schemas/SiteID" } } }, { $ref: "#/components/schemas/IncidentFacts" }] }
    IncidentFacts:
      type: object
      required: [at, kind, node]
      properties:
        at: { $ref: "#/components/schemas/Time" }
        kind: { $ref: "#/components/schemas/IncidentKind" }
        node: { type: string }
        detail: { type: string, description: "The address of a connection, or the reason for its end." }
        cells: { $ref: "#/components/schemas/Cells" }
