openapi: 3.1.0
info:
  title: vqe
  version: "1"
  description: >-
    Real quantifier elimination as jobs. Once a token has been made, every route needs one,
    apart from those that declare no security. Every reply has an X-Request-Id, which is the request's own if it sent a plain one.
    Later versions may add fields to replies and values to their enumerations.
  license: {name: MIT OR Apache-2.0, identifier: MIT OR Apache-2.0}
security: [{bearer: []}, {}]
paths:
  /v1/jobs:
    post:
      operationId: submit
      summary: Submit a problem
      description: >-
        The body is a Submission, or the problem file itself with its options in the query. An option in the body
        wins. A problem that this owner has solved before, with the same options, gets its stored answer.
      parameters:
        - $ref: "#/components/parameters/wait"
        - {name: Idempotency-Key, in: header, schema: {$ref: "#/components/schemas/Text"}, description: Repeating a submission with its key returns the first job.}
        - {name: method, in: query, schema: {$ref: "#/components/schemas/Method"}}
        - {name: exact, in: query, schema: {type: boolean}}
        - {name: seed, in: query, schema: {$ref: "#/components/schemas/Seed"}}
        - {name: precision, in: query, schema: {$ref: "#/components/schemas/Precision"}}
        - {name: thom, in: query, schema: {type: boolean}}
        - {name: accept, in: query, schema: {$ref: "#/components/schemas/Accept"}}
        - {name: name, in: query, schema: {$ref: "#/components/schemas/Text"}}
        - {name: label, in: query, schema: {type: array, maxItems: 32, items: {$ref: "#/components/schemas/Label"}}, description: KEY=VALUE.}
        - {name: priority, in: query, schema: {$ref: "#/components/schemas/Priority"}}
        - {name: time_limit, in: query, schema: {$ref: "#/components/schemas/TimeLimit"}}
        - {name: memory_limit, in: query, schema: {$ref: "#/components/schemas/MemoryLimit"}}
        - {name: reuse, in: query, schema: {type: boolean}}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Submission"}
            example: {problem: "forall x, z: x^2 + z^2 = 1 implies a*x + b*z <= 1"}
          text/plain:
            schema: {type: string}
            example: "exists x: x^2 = 2"
      responses:
        "202":
          description: The job. A syntax error is a 422 with line and column.
          headers:
            Location: {schema: {type: string}}
          content: {application/json: {schema: {$ref: "#/components/schemas/Job"}}}
        default: {$ref: "#/components/responses/Problem"}
    get:
      operationId: list
      summary: List jobs, newest first
      parameters:
        - {name: status, in: query, schema: {type: array, items: {$ref: "#/components/schemas/Status"}}, description: Any of these.}
        - {name: label, in: query, schema: {type: array, items: {$ref: "#/components/schemas/Label"}}, description: "KEY or KEY=VALUE; all of these."}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 500, default: 50}}
        - {name: cursor, in: query, schema: {type: string, format: uuid}, description: The next_cursor of the page before.}
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [jobs, next_cursor]
                properties:
                  jobs: {type: array, items: {$ref: "#/components/schemas/Job"}}
                  next_cursor: {type: [string, "null"]}
        default: {$ref: "#/components/responses/Problem"}
  /v1/jobs/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: status
      summary: Poll a job
      parameters:
        - $ref: "#/components/parameters/wait"
        - {name: If-None-Match, in: header, schema: {type: string}}
      responses:
        "200": {$ref: "#/components/responses/Job"}
        "304": {description: The job still has that ETag.}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: delete
      summary: Stop a job and delete all that it stored
      responses:
        "204": {description: Deleted.}
        default: {$ref: "#/components/responses/Problem"}
  /v1/jobs/{id}/cancel:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: cancel
      summary: Stop a job and keep its checkpoints
      description: A job that has ended stays as it is.
      responses:
        "200": {$ref: "#/components/responses/Job"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/jobs/{id}/resume:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: resume
      summary: Go on with a failed or cancelled job from its checkpoints
      description: The time limit counts the time already used. A setting that is left out stays as it was.
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                priority: {$ref: "#/components/schemas/Priority"}
                time_limit: {$ref: "#/components/schemas/TimeLimit"}
                memory_limit: {$ref: "#/components/schemas/MemoryLimit"}
      responses:
        "202": {$ref: "#/components/responses/Job"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/jobs/{id}/events:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: events
      summary: Follow a job as server-sent events
      description: >-
        Each event is named `job`, holds the whole Job and has its revision as id. The stream ends with the job, or
        after five minutes; connect again with Last-Event-ID to go on.
      parameters:
        - {name: Last-Event-ID, in: header, schema: {type: string}}
      responses:
        "200": {description: The stream., content: {text/event-stream: {}}}
        "204": {description: "The job has ended, and the client has seen that."}
        default: {$ref: "#/components/responses/Problem"}
  /v1/jobs/{id}/problem:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: problem
      summary: Get the problem as it was submitted
      responses:
        "200": {$ref: "#/components/responses/Text"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/jobs/{id}/preview:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: preview
      summary: Get what is known before the answer
      description: An elimination has one after a few seconds of computing. It outlasts a cancellation or a failure, and is emptied when the job succeeds.
      responses:
        "200": {description: "The preview, which may be empty.", content: {application/json: {schema: {$ref: "#/components/schemas/Preview"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /v1/jobs/{id}/result:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: result
      summary: Get the answer
      description: A job that has not succeeded gives a 409.
      parameters:
        - {name: format, in: query, schema: {$ref: "#/components/schemas/Format"}, description: "Return only the formula, as text in this notation."}
      responses:
        "200":
          description: The result, as `vqe solve --json` prints it.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Result"}}
            text/plain: {schema: {type: string}}
        default: {$ref: "#/components/responses/Problem"}
  /v1/jobs/{id}/stages/{stage}:
    parameters:
      - $ref: "#/components/parameters/id"
      - {name: stage, in: path, required: true, schema: {type: string}, example: projection}
    get:
      operationId: stage
      summary: Get what a finished stage found
      responses:
        "200":
          description: One output for each part of the problem that went through the stage.
          content:
            application/json:
              schema:
                type: object
                required: [stage, outputs]
                properties:
                  stage: {type: string}
                  outputs: {type: array, items: {type: object}}
        default: {$ref: "#/components/responses/Problem"}
  /v1/jobs/{id}/plot.svg:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: plot
      summary: Draw the answer
      description: A result with neither a formula nor regions gives a 422, and so does one too large even to evaluate at a few hundred points.
      parameters:
        - {name: axes, in: query, explode: false, schema: {type: array, items: {type: string}, minItems: 1, maxItems: 2}, description: "The horizontal and vertical parameters; by default the first two."}
        - {name: window, in: query, explode: false, schema: {type: array, items: {type: number}, minItems: 2, maxItems: 4}, description: "The least and greatest value on each axis; by default it fits the region."}
        - {name: at, in: query, schema: {type: array, items: {type: string}}, description: "NAME=VALUE for another parameter, which is otherwise 1/2 or, if the picture would then be empty, a value that shows the region."}
        - {name: preview, in: query, schema: {type: boolean}, description: "Draw the preview, marked as one. Other parameters then default to those of its latest point. Without points it gives a 409."}
      responses:
        "200": {description: The picture., content: {image/svg+xml: {}}}
        default: {$ref: "#/components/responses/Problem"}
  /v1/jobs/{id}/evaluate:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: evaluate
      summary: Evaluate the answer exactly at given parameter values
      description: A point at which the result's assumption fails gives a 422.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [values]
              properties:
                values: {type: object, additionalProperties: {type: [string, number]}}
            example: {values: {a: "1/3", b: 0.25}}
      responses:
        "200":
          description: "Whether the formula holds. For `classify`, whether there is a real solution and how many; null where no region has the point."
          content:
            application/json:
              schema:
                type: object
                required: [truth]
                properties:
                  truth: {type: [boolean, "null"]}
                  solutions: {type: integer}
                  certainty: {type: string, enum: [tested], description: Present if the formula is a conjecture.}
        default: {$ref: "#/components/responses/Problem"}
  /v1/queue:
    get:
      operationId: queue
      summary: Get the state of the queue and the workers
      responses:
        "200":
          description: Counts over all owners.
          content: {application/json: {schema: {$ref: "#/components/schemas/Queue"}}}
        default: {$ref: "#/components/responses/Problem"}
  /v1/examples:
    get:
      operationId: examples
      summary: List example problems
      security: []
      responses:
        "200":
          description: Each starts with a comment that says what it asks.
          content:
            application/json:
              schema:
                type: object
                required: [examples]
                properties:
                  examples: {type: array, items: {type: object, properties: {name: {type: string}, problem: {type: string}}}}
  /healthz:
    get:
      operationId: health
      summary: Check that the process answers
      security: []
      responses:
        "200": {$ref: "#/components/responses/Text"}
  /readyz:
    get:
      operationId: ready
      summary: Check that the database can store a job
      security: []
      responses:
        "200": {$ref: "#/components/responses/Text"}
        default: {$ref: "#/components/responses/Problem"}
  /metrics:
    get:
      operationId: metrics
      summary: Get metrics for Prometheus
      responses:
        "200": {description: OpenMetrics text., content: {application/openmetrics-text: {}}}
        default: {$ref: "#/components/responses/Problem"}
  /openapi.yaml:
    get:
      operationId: description
      summary: Get this description
      security: []
      responses:
        "200": {description: This file., content: {application/yaml: {}}}
  /openapi.json:
    get:
      operationId: descriptionAsJson
      summary: Get this description as JSON
      security: []
      responses:
        "200": {description: This file., content: {application/json: {}}}
  /:
    get:
      operationId: dashboard
      summary: Open the dashboard
      security: []
      responses:
        "200": {description: The page., content: {text/html: {}}}
  /assets/{name}:
    parameters: [{name: name, in: path, required: true, schema: {type: string}, example: app.js}]
    get:
      operationId: asset
      summary: Get a file of the dashboard
      description: The names and contents may change with any version.
      security: []
      responses:
        "200": {description: The file., content: {text/javascript: {}, text/css: {}, image/svg+xml: {}}}
        default: {$ref: "#/components/responses/Problem"}
components:
  securitySchemes:
    bearer: {type: http, scheme: bearer, description: Made with `vqe token create`.}
  parameters:
    id: {name: id, in: path, required: true, schema: {type: string, format: uuid}}
    wait:
      name: wait
      in: query
      description: Reply when the job ends, or after this many seconds.
      schema: {type: number, minimum: 0, maximum: 300}
  responses:
    Job:
      description: The job.
      headers:
        ETag: {schema: {type: string}}
        Retry-After: {schema: {type: integer}, description: While the job is queued or running.}
      content: {application/json: {schema: {$ref: "#/components/schemas/Job"}}}
    Text:
      description: Plain text.
      content: {text/plain: {schema: {type: string}}}
    Problem:
      description: An error (RFC 9457).
      headers:
        Retry-After: {schema: {type: integer}, description: Where the same request may succeed later.}
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
  schemas:
    Method: {type: string, enum: [auto, vqe, cad, hermite, polar, properness, critical_values, quadratic, search, covering]}
    Format: {type: string, enum: [text, smtlib, latex, sympy, mathematica]}
    Status: {type: string, enum: [queued, running, succeeded, failed, cancelled]}
    Text: {type: string, maxLength: 200, pattern: "^[^\\x00-\\x1f\\x7f-\\x9f]*$"}
    Seed: {type: integer, minimum: 0, maximum: 18446744073709551615}
    Precision: {type: [integer, "null"], minimum: 128, maximum: 100000, description: Intervals are at most 2^-precision wide.}
    Priority: {type: [integer, "null"], minimum: -1000, maximum: 1000, description: "Among one owner's jobs, the highest goes first."}
    TimeLimit: {type: [number, "null"], minimum: 0.001, maximum: 320000000, description: Seconds during which any task runs.}
    MemoryLimit: {type: [integer, "null"], minimum: 1, maximum: 2147483647, description: Resident MiB of one task.}
    Time: {type: [string, "null"], format: date-time}
    Label: {type: string, pattern: "^[^=\\x00-\\x1f\\x7f-\\x9f]{1,200}(=[^\\x00-\\x1f\\x7f-\\x9f]{0,200})?$"}
    Labels:
      type: object
      maxProperties: 32
      propertyNames: {minLength: 1, maxLength: 200, pattern: "^[^=\\x00-\\x1f\\x7f-\\x9f]+$"}
      additionalProperties: {$ref: "#/components/schemas/Text"}
    Submission:
      type: object
      additionalProperties: false
      required: [problem]
      properties:
        problem: {type: [string, object], description: "Text in any input format, or the JSON form."}
        method: {anyOf: [{$ref: "#/components/schemas/Method"}, {type: "null"}]}
        exact: {type: [boolean, "null"], description: Demand a formula that is right on boundaries too.}
        seed: {anyOf: [{$ref: "#/components/schemas/Seed"}, {type: "null"}]}
        precision: {$ref: "#/components/schemas/Precision"}
        thom: {type: [boolean, "null"], description: Give the Thom encoding of each algebraic number's root.}
        accept: {anyOf: [{$ref: "#/components/schemas/Accept"}, {type: "null"}]}
        name: {anyOf: [{$ref: "#/components/schemas/Text"}, {type: "null"}]}
        labels: {$ref: "#/components/schemas/Labels"}
        priority: {$ref: "#/components/schemas/Priority"}
        time_limit: {$ref: "#/components/schemas/TimeLimit"}
        memory_limit: {$ref: "#/components/schemas/MemoryLimit"}
        reuse: {type: [boolean, "null"], description: False computes the answer again even if it is stored.}
    Job:
      type: object
      required: [id, status, stages, error]
      properties:
        id: {type: string, format: uuid}
        status: {$ref: "#/components/schemas/Status"}
        owner: {type: string}
        name: {type: [string, "null"]}
        labels: {$ref: "#/components/schemas/Labels"}
        method: {$ref: "#/components/schemas/Method"}
        exact: {type: boolean}
        seed: {$ref: "#/components/schemas/Seed"}
        precision: {$ref: "#/components/schemas/Precision"}
        thom: {type: boolean}
        accept: {$ref: "#/components/schemas/Accept"}
        priority: {$ref: "#/components/schemas/Priority"}
        time_limit: {$ref: "#/components/schemas/TimeLimit"}
        memory_limit: {$ref: "#/components/schemas/MemoryLimit"}
        stages: {type: array, items: {$ref: "#/components/schemas/Stage"}}
        error:
          type: [object, "null"]
          required: [kind, message]
          properties:
            kind: {type: string, enum: [refused, failed, crashed, time_limit, memory_limit, worker_lost]}
            message: {type: string}
        seconds: {type: number, description: During which any task was running.}
        retries: {type: integer, description: Attempts that ended badly and were made again.}
        reused_from: {type: [string, "null"], description: The job whose stored answer this one got.}
        revision: {type: integer, description: Rises with every change.}
        created_at: {$ref: "#/components/schemas/Time"}
        started_at: {$ref: "#/components/schemas/Time"}
        finished_at: {$ref: "#/components/schemas/Time"}
    Stage:
      type: object
      required: [name, status, done, total, seconds]
      properties:
        name: {type: string}
        status: {$ref: "#/components/schemas/Status"}
        done: {type: integer}
        total: {type: integer, description: The tasks known so far.}
        seconds: {type: number}
        started_at: {$ref: "#/components/schemas/Time"}
        finished_at: {$ref: "#/components/schemas/Time"}
    Queue:
      type: object
      properties:
        queued_jobs: {type: integer}
        running_jobs: {type: integer}
        waiting_tasks: {type: integer}
        running_tasks: {type: integer}
        workers: {type: array, items: {$ref: "#/components/schemas/Worker"}}
    Worker:
      type: object
      properties:
        id: {type: string, format: uuid}
        host: {type: string}
        version: {type: string}
        build: {type: string, description: A digest of the solver's sources. A worker takes only jobs of its own build.}
        slots: {type: integer}
        threads: {type: integer}
        running_tasks: {type: integer}
        started_at: {$ref: "#/components/schemas/Time"}
        seen_at: {$ref: "#/components/schemas/Time"}
    Result:
      type: object
      required: [kind, method, guarantee, certainty, seed]
      properties:
        kind: {type: string, enum: [eliminate, decide, classify, sample, optimize, critical_values, regular_points]}
        method: {$ref: "#/components/schemas/Method"}
        guarantee: {type: string, enum: [almost_equivalent, exact]}
        certainty: {type: string, enum: [tested, probabilistic, proved]}
        seed: {$ref: "#/components/schemas/Seed"}
        free_variables: {type: array, items: {type: string}}
        formula: {type: string, description: Quantifier-free text that can be submitted again.}
        truth: {type: boolean}
        points: {type: array, items: {$ref: "#/components/schemas/Point"}}
        regions:
          type: array
          items:
            type: object
            required: [solutions, formula, sample]
            properties:
              solutions: {type: integer}
              formula: {type: string}
              sample: {$ref: "#/components/schemas/Point"}
              intervals: {$ref: "#/components/schemas/Intervals"}
        intervals: {$ref: "#/components/schemas/Intervals"}
        value: {$ref: "#/components/schemas/ExtendedNumber"}
        attained: {type: boolean}
        values: {type: array, items: {$ref: "#/components/schemas/Number"}, description: The real generalised critical values.}
        classical_values: {type: array, items: {$ref: "#/components/schemas/Number"}}
        asymptotic_values: {type: array, items: {$ref: "#/components/schemas/Number"}}
        verdict: {type: string, enum: [pass, fail], description: Whether the problem's `expect` holds.}
        witness: {$ref: "#/components/schemas/Point"}
        notes: {type: array, items: {type: string}}
        warnings: {type: array, items: {type: string}, description: What may not be as the user meant it.}
        assumption: {type: string, description: The problem's `assume`. The answer says nothing where it fails.}
        booleans: {type: array, items: {type: string}, description: "Variables that are Boolean in the input, and true where they are positive here."}
        earlier: {type: array, items: {type: object}, description: "A result like this one for each earlier question of an SMT-LIB script, in order."}
        definitions: {type: object, additionalProperties: {type: string}, description: "Long polynomials in t, by the names that algebraic numbers use."}
    Intervals:
      type: array
      description: With one parameter, where the formula and any assumption hold, ascending.
      items:
        type: object
        required: [low, high, low_closed, high_closed]
        properties:
          low: {$ref: "#/components/schemas/ExtendedNumber"}
          high: {$ref: "#/components/schemas/ExtendedNumber"}
          low_closed: {type: boolean}
          high_closed: {type: boolean}
    ExtendedNumber: {anyOf: [{$ref: "#/components/schemas/Number"}, {type: string, enum: [-infinity, +infinity]}]}
    Point: {type: object, additionalProperties: {$ref: "#/components/schemas/Number"}}
    Number:
      type: object
      required: [decimal, interval]
      properties:
        decimal: {type: string}
        interval: {$ref: "#/components/schemas/Interval"}
        rational: {type: string}
        algebraic:
          type: object
          description: numerator / denominator at the one root of the polynomial in t that lies in the interval.
          properties:
            polynomial: {type: string}
            interval: {$ref: "#/components/schemas/Interval"}
            numerator: {type: string}
            denominator: {type: string}
            thom: {type: array, items: {type: integer}, description: "On request, the signs of the polynomial's derivatives at the root."}
    Interval: {type: array, items: {type: string}, minItems: 2, maxItems: 2}
    Accept: {type: string, enum: [complete, tested], description: "With `tested`, end at the first conjecture that agrees with a thousand exact decisions."}
    Preview:
      type: object
      required: [free_variables, points]
      properties:
        free_variables: {type: array, items: {type: string}}
        points:
          type: array
          description: Each is decided exactly.
          items:
            type: object
            required: [at, truth]
            properties:
              at: {type: object, additionalProperties: {type: string}, description: A fraction for each free variable.}
              truth: {type: boolean}
        formula: {type: string, description: A conjecture.}
        certainty: {type: string, enum: [tested], description: Present with the formula.}
        assumption: {type: string, description: "The problem's `assume`. The points satisfy it, and the formula says nothing where it fails."}
    Problem:
      type: object
      required: [type, title, status, detail, code, request_id]
      properties:
        type: {type: string}
        title: {type: string}
        status: {type: integer}
        detail: {type: string}
        code:
          type: string
          enum: [syntax, refused, invalid_request, unauthorized, forbidden, not_found, method_not_allowed, too_slow,
            wrong_status, too_large, key_reused, rate_limited, queue_full, internal, unavailable]
        request_id: {type: string}
        line: {type: integer}
        column: {type: integer}
