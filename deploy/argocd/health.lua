-- Argo CD's health check for a DirectorySync. It uses no standard library, since Argo CD turns them off.
local status = obj.status or {}

if status.observedGeneration ~= obj.metadata.generation then
  return { status = "Progressing", message = "Waiting for the operator to see this spec." }
end

local conditions = {}
for _, condition in ipairs(status.conditions or {}) do
  conditions[condition.type] = condition
end
local ready = conditions.Ready or { status = "Unknown", message = "Waiting for the operator." }

if conditions.Stalled ~= nil and conditions.Stalled.status == "True" then
  return { status = "Degraded", message = conditions.Stalled.message }
end
if ready.reason == "Suspended" or (ready.status == "True" and ready.reason == "Stopped") then
  return { status = "Suspended", message = ready.message }
end
if ready.status == "True" then
  return { status = "Healthy", message = ready.message }
end
if ready.status == "False" and ready.reason ~= "Approved" and ready.reason ~= "Stopping" then
  return { status = "Degraded", message = ready.message }
end
return { status = "Progressing", message = ready.message }
