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

  /overview:
    get:
      operationId: getOverview
      summary: Counts for the whole network, the replicas, and gaps in the history.
      responses:
        "200": { description: The overview., content: { application/json: { schema: { $ref: "#/components/schemas/Overview" } } } }
        default: { $ref: "#/components/responses/Problem" }

  /warnings:
    get:
      operationId: listWarnings
      summary: Warnings, newest first.
      parameters:
        - { name: state, in: query, explode: false, description: In any of these states., schema: { type: array, items: { $ref: "#/components/schemas/State" } } }
        - { name: live, in: query, description: Only those that are live., schema: { $ref: "#/components/schemas/True" } }
        - { name: message_id, in: query, description: Decimal or after 0x., schema: { $ref: "#/components/schemas/Uint16" } }
        - { name: serial_number, in: query, description: Decimal or after 0x., schema: { $ref: "#/components/schemas/Uint16" } }
        - { name: since, in: query, description: Received at or after this time., schema: { $ref: "#/components/schemas/Time" } }
        - { name: until, in: query, description: Received before this time., schema: { $ref: "#/components/schemas/Time" } }
        - { name: search, in: query, description: "A part of the text, in either case.", schema: { type: string } }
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

  /warnings/{id}:
    get:
      operationId: getWarning
      summary: One warning, with its coordinates, requests and timeline.
      parameters:
        - $ref: "#/components/parameters/id"
      responses:
        "200": { description: The warning., content: { application/json: { schema: { $ref: "#/components/schemas/WarningDetail" } } } }
        default: { $ref: "#/components/responses/Problem" }

  /warnings/{id}/enodebs:
    get:
      operationId: listOutcomes
      summary: A warning's outcome at each eNodeB. With missed=true, the sites that did not broadcast it, and why.
      parameters:
        - $ref: "#/components/parameters/id"
        - { name: missed, in: query, description: "Only those that have not confirmed it, or have lost it in some cell.", schema: { $ref: "#/components/schemas/True" } }
        - { name: result, in: query, explode: false, description: With any of these results., schema: { type: array, items: { $ref: "#/components/schemas/Result" } } }
        - { name: late, in: query, description: Only those that got it by catch-up., schema: { $ref: "#/components/schemas/True" } }
        - $ref: "#/components/parameters/enb"
        - $ref: "#/components/parameters/site"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
      responses:
        "200":
          description: A page, in order of eNodeB.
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

  /enodebs:
    get:
      operationId: listENodeBs
      summary: eNodeBs on every replica, in order of ID.
      parameters:
        - $ref: "#/components/parameters/connected"
        - { name: failing, in: query, description: Only those with failed cells., schema: { $ref: "#/components/schemas/True" } }
        - { name: tai, in: query, description: Only those that serve this tracking area., schema: { $ref: "#/components/schemas/TAI" } }
        - $ref: "#/components/parameters/site"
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
        - { name: kind, in: query, explode: false, description: Of any of these kinds., schema: { type: array, items: { $ref: "#/components/schemas/IncidentKind" } } }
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
    id: { name: id, in: path, required: true, schema: { $ref: "#/components/schemas/ID" } }
    limit: { name: limit, in: query, description: The most items in the page., schema: { type: integer, minimum: 1, maximum: 1000, default: 100 } }
    after: { name: after, in: query, description: The "next" of the page before., schema: { type: string } }
    enb: { name: enb, in: query, description: Only this eNodeB., schema: { $ref: "#/components/schemas/ENBID" } }
    site: { name: search, in: query, description: "A part of the eNodeB's name or ID, in either case.", schema: { type: string } }
    connected: { name: connected, in: query, description: "Only connected ones, or only the others.", schema: { type: boolean } }

  responses:
    Problem:
      description: >-
        400: a parameter is wrong. 401: the token is missing or wrong. 404: the history holds no such thing.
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
    TAI: { type: string, example: "001-01:7" }
    TAIs: { type: array, items: { $ref: "#/components/schemas/TAI" } }
    Cells: { type: array, items: { type: string, description: An ECGI., example: "001-01:0x1234501" } }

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
      required: [node, version, time, ready, links, history]
      properties:
        node: { type: string }
        version: { type: string }
        time: { $ref: "#/components/schemas/Time" }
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

    Overview:
      type: object
      required: [live_warnings, known_enodebs, connected_enodebs, connected_cbcs, replicas, gaps]
      properties:
        live_warnings: { type: integer }
        known_enodebs: { type: integer, description: "Connected now, or in the last 24 hours." }
        connected_enodebs: { type: integer }
        connected_cbcs: { type: integer }
        replicas:
          type: array
          items:
            type: object
            required: [node, up, last_seen]
            properties:
              node: { type: string }
              up: { type: boolean }
              last_seen: { $ref: "#/components/schemas/Time" }
        gaps:
          type: array
          items:
            type: object
            required: [kind, stream, first, last, at]
            properties:
              kind: { type: string, enum: [expired, replaced, unreadable] }
              stream: { type: string }
              first: { type: integer }
              last: { type: integer, description: 0 where it is unknown. }
              at: { $ref: "#/components/schemas/Time" }
              detail: { type: string }

    Warning:
      type: object
      required: [id, message_id, serial_number, class, test, state, live, text, concurrent, repetition_period, broadcasts, received_at, cbc, trace_id, enodebs]
      properties:
        id: { $ref: "#/components/schemas/ID" }
        message_id: { $ref: "#/components/schemas/Uint16" }
        serial_number: { $ref: "#/components/schemas/Uint16" }
        class: { type: string, description: The message identifier's class., example: presidential }
        test: { type: boolean, description: "The identifier is a test's, and so is the warning type if there is one." }
        state: { $ref: "#/components/schemas/State" }
        live: { type: boolean, description: "Neither refused, stopped, replaced nor outlived." }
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
        omc_id: { type: string }
        trace_id: { type: string }
        enodebs: { $ref: "#/components/schemas/Counts" }

    Counts:
      type: object
      description: The six results add up to targeted; late, lost and stopped overlap them.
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

    WarningDetail:
      allOf:
        - $ref: "#/components/schemas/Warning"
        - type: object
          required: [requests, request_count, timeline]
          properties:
            coordinates: { $ref: "#/components/schemas/Coordinates" }
            requests:
              type: array
              description: The first and the latest, oldest first. /requests pages through all of them.
              items: { $ref: "#/components/schemas/Request" }
            request_count: { type: integer }
            timeline:
              type: array
              items:
                type: object
                required: [at, kind, summary]
                properties:
                  at: { $ref: "#/components/schemas/Time" }
                  kind: { type: string, description: "A request's role, or first-confirmed, last-confirmed, failed, stopped or finished." }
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
        node: { type: string, description: The replica that received it. }
        omc_id: { type: string }
        trace_id: { type: string }
        refusal: { $ref: "#/components/schemas/Refusal" }
        extent:
          type: object
          description: Where it applies. Each list holds 32 items at most; the counts are those of the whole request.
          properties:
            enb: { $ref: "#/components/schemas/ENBID" }
            tais: { $ref: "#/components/schemas/TAIs" }
            tai_count: { type: integer }
            area:
              type: object
              properties:
                cells: { $ref: "#/components/schemas/Cells" }
                tais: { $ref: "#/components/schemas/TAIs" }
                eais: { type: array, items: { type: integer } }
            area_count: { type: integer }
        pdu: { type: string, format: byte, description: The SBc-AP message; only where one request is asked for. }

    Outcome:
      type: object
      required: [enb, name, result, late, at]
      properties:
        enb: { $ref: "#/components/schemas/ENBID" }
        name: { type: string, description: It comes from the eNodeB; escape it. }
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

    ENodeB:
      type: object
      required: [enb, name, tais, connected, first_seen, links, restarts, failures]
      properties:
        enb: { $ref: "#/components/schemas/ENBID" }
        name: { type: string, description: It comes from the eNodeB; escape it. }
        tais: { $ref: "#/components/schemas/TAIs" }
        connected: { type: boolean }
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
        up: { type: boolean }
        connected_at: { $ref: "#/components/schemas/Time" }
        disconnected_at: { $ref: "#/components/schemas/Time" }
        reason: { type: string, description: Why it is down. }

    Incident:
      type: object
      required: [at, kind, enb, node]
      properties:
        at: { $ref: "#/components/schemas/Time" }
        kind: { $ref: "#/components/schemas/IncidentKind" }
        enb: { $ref: "#/components/schemas/ENBID" }
        node: { type: string }
        detail: { type: string, description: "The address of a connection, or the reason for its end." }
        cells: { $ref: "#/components/schemas/Cells" }
