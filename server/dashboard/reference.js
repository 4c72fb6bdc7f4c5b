// The API's description, for reading.

import { json } from "./api.js";
import { fill, h, lazy, listing, table } from "./dom.js";

/**
 * The parts of OpenAPI that the description uses. One type serves for all, as any may be a reference.
 * @typedef {{$ref?: string, name?: string, in?: string, summary?: string, description?: string, type?: string | string[],
 *   enum?: string[], items?: Part, anyOf?: Part[], schema?: Part, required?: string[] | boolean, example?: unknown,
 *   properties?: Record<string, Part>, additionalProperties?: Part | boolean, minimum?: number, maximum?: number,
 *   content?: Record<string, Part>, parameters?: Part[], requestBody?: Part, responses?: Record<string, Part>,
 *   security?: unknown[]}} Part
 * @typedef {{info: {description: string}, paths: Record<string, Record<string, Part> & Part>,
 *   components: Record<string, Record<string, Part>>}} Description
 */

/** @param {import("./app.js").Visit} visit */
export async function referencePage({ root, signal }) {
  /** @type {Description} */
  const description = await json("openapi.json", { signal });
  const resolved = (/** @type {Part} */ part) => {
    const [, , kind, name] = part.$ref?.split("/") ?? [];
    return part.$ref ? description.components[kind][name] : part;
  };

  /** @type {(schema?: Part) => string} */
  const kindOf = (schema = {}) => {
    const own = resolved(schema);
    if (schema.$ref && own.properties) return schema.$ref.split("/")[3];
    if (own.enum) return own.enum.join(" | ");
    if (own.anyOf)
      return own.anyOf
        .filter((choice) => choice.type !== "null")
        .map(kindOf)
        .join(" or ");
    if (own.items) return `list of ${kindOf(own.items)}`;
    if (own.properties) return `{${Object.keys(own.properties).join(", ")}}`;
    if (typeof own.additionalProperties === "object") return `map to ${kindOf(own.additionalProperties)}`;
    const range = own.maximum !== undefined && own.maximum < 1e9 ? `, ${own.minimum} to ${own.maximum}` : "";
    return (
      [own.type ?? []]
        .flat()
        .filter((type) => type !== "null")
        .join(" or ") + range
    );
  };
  const about = (/** @type {Part} */ part) => part.description ?? resolved(part.schema ?? part).description ?? "";
  const contents = (/** @type {Part} */ part) =>
    Object.entries(part.content ?? {})
      .map(([type, { schema }]) => (schema ? `${type}: ${kindOf(schema)}` : type))
      .join("; ");

  const operation = (/** @type {Part} */ own, /** @type {Part[]} */ shared) => {
    const parameters = [...shared, ...(own.parameters ?? [])].map(resolved);
    const example = own.requestBody?.content?.["application/json"]?.example;
    const responses = Object.entries(own.responses ?? {}).map(([status, reply]) => [
      status === "default" ? "other" : status,
      about(resolved(reply)),
      contents(resolved(reply)),
    ]);
    return h(
      "div",
      {},
      h("p", {}, own.description, own.security?.length === 0 && " It needs no token."),
      parameters.length > 0 &&
        table(
          ["Parameter", "In", "Type", ""],
          parameters.map((p) => [h("code", {}, p.name), p.in, kindOf(p.schema), about(p)]),
        ),
      own.requestBody && h("p", {}, h("strong", {}, "Body "), contents(own.requestBody)),
      example !== undefined && listing(JSON.stringify(example)),
      table(["Reply", "", "Content"], responses),
    );
  };
  const routes = Object.entries(description.paths).flatMap(([path, item]) =>
    ["get", "post", "delete"]
      .filter((method) => method in item)
      .map((method) => {
        const title = h(
          "span",
          { class: "route" },
          h("span", { class: "chip" }, method.toUpperCase()),
          h("code", {}, path),
          h("small", {}, item[method].summary),
        );
        return {
          isJob: path.startsWith("/v1/jobs"),
          element: lazy(title, () => operation(item[method], item.parameters ?? [])),
        };
      }),
  );
  const fields = (/** @type {Part} */ schema) =>
    table(
      ["Field", "Type", ""],
      Object.entries(schema.properties ?? {}).map(([name, own]) => [h("code", {}, name), kindOf(own), about(own)]),
    );
  const schemas = Object.entries(description.components.schemas).filter(([, schema]) => schema.properties);
  const group = (/** @type {boolean} */ isJob) =>
    routes.filter((route) => route.isJob === isJob).map((route) => route.element);
  fill(
    root,
    h("h1", {}, "API"),
    h(
      "p",
      {},
      description.info.description,
      " The source of this page is ",
      h("a", { href: "openapi.yaml" }, "openapi.yaml"),
      ".",
    ),
    h("h2", {}, "Jobs"),
    ...group(true),
    h("h2", {}, "The server"),
    ...group(false),
    h("h2", {}, "Objects"),
    ...schemas.map(([name, schema]) => lazy(name, () => fields(schema))),
  );
}
