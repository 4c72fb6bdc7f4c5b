// Checks a ScaledObject against KEDA's schema, which the schemas of Kubernetes itself lack.

import { readFileSync } from "node:fs";
import { ScaledObject } from "@kubernetes-models/keda/keda.sh/v1alpha1/ScaledObject";
import { parse } from "yaml";

new ScaledObject(parse(readFileSync(process.argv[2], "utf8"))).validate();
