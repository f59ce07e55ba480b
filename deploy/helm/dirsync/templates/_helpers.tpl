{{- define "dirsync.name" -}}
{{- $chart := .Values.nameOverride | default "dirsync" -}}
{{- $name := ternary .Release.Name (printf "%s-%s" .Release.Name $chart) (contains $chart .Release.Name) -}}
{{- .Values.fullnameOverride | default $name | trunc 53 | trimSuffix "-" -}}
{{- end }}

{{/* For objects outside the release's namespace, where two releases may have one name. */}}
{{- define "dirsync.qualifiedName" -}}
{{ include "dirsync.name" . }}:{{ .Release.Namespace }}
{{- end }}

{{- define "dirsync.serviceAccount" -}}
{{- if .Values.serviceAccount.create -}}
{{ .Values.serviceAccount.name | default (include "dirsync.name" .) }}
{{- else -}}
{{ required "serviceAccount.name must name a ServiceAccount when serviceAccount.create is false." .Values.serviceAccount.name }}
{{- end -}}
{{- end }}

{{- define "dirsync.image" -}}
{{- $tag := .Values.image.tag | default .Chart.AppVersion -}}
{{- $repository := .Values.image.repository -}}
{{- with .Values.global.imageRegistry -}}
{{- /* As Docker does, take the first part for a registry if it has a dot or a port, or is localhost. */ -}}
{{- $repository = printf "%s/%s" (trimSuffix "/" .) (regexReplaceAll "^(localhost|[^/]*[.:][^/]*)/" $repository "") -}}
{{- end -}}
{{ $repository }}:{{ kindIs "string" $tag | ternary $tag (int64 $tag) }}{{ with .Values.image.digest }}@{{ . }}{{ end }}
{{- end }}

{{- define "dirsync.imagePullSecrets" -}}
{{- $secrets := .Values.imagePullSecrets -}}
{{- range .Values.global.imagePullSecrets -}}
{{- $secrets = append $secrets (kindIs "string" . | ternary (dict "name" .) .) -}}
{{- end -}}
{{- uniq $secrets | toJson -}}
{{- end }}

{{- define "dirsync.selectorLabels" -}}
app.kubernetes.io/name: dirsync
app.kubernetes.io/instance: {{ .Release.Name | quote }}
app.kubernetes.io/component: operator
{{- end }}

{{- define "dirsync.commonLabels" -}}
{{- merge (dict) .Values.commonLabels (.Values.global.commonLabels | default dict) | toYaml -}}
{{- end }}

{{- define "dirsync.labels" -}}
{{- $own := dict "app.kubernetes.io/version" .Chart.AppVersion "app.kubernetes.io/managed-by" .Release.Service -}}
{{- merge $own (include "dirsync.selectorLabels" . | fromYaml) (include "dirsync.commonLabels" . | fromYaml) | toYaml -}}
{{- end }}

{{- define "dirsync.metadata" -}}
{{- include "dirsync.metadataWith" (list . (dict)) -}}
{{- end }}

{{/* Takes the root, and values that may have a name, labels and annotations. */}}
{{- define "dirsync.metadataWith" -}}
{{- $root := first . -}}
{{- $own := last . -}}
name: {{ $own.name | default (include "dirsync.name" $root) }}
namespace: {{ $root.Release.Namespace | quote }}
labels:
  {{- merge (dict) ($own.labels | default dict) (include "dirsync.labels" $root | fromYaml) | toYaml | nindent 2 }}
{{- with $own.annotations }}
annotations:
  {{- toYaml . | nindent 2 }}
{{- end }}
{{- end }}

{{- define "dirsync.runSettings" -}}
{{- $image := dict "imagePullPolicy" .Values.image.pullPolicy "imagePullSecrets" (include "dirsync.imagePullSecrets" . | fromJsonArray) -}}
{{- merge $image .Values.runs | toPrettyJson -}}
{{- end }}

{{- define "dirsync.subjects" -}}
subjects:
  - kind: ServiceAccount
    name: {{ include "dirsync.serviceAccount" . }}
    namespace: {{ .Release.Namespace | quote }}
{{- end }}
