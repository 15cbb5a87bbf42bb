import { randomBytes } from 'node:crypto'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { findProgram } from '../peers/installed.js'
import { run } from '../peers/process.js'
import { runPython } from '../peers/python.js'
import { exampleIn, folder, served } from './command.js'

test("unzip accepts the logs example's zip, and finds that day's files in it unchanged", async () => {
  const logs = {
    'café-2026-01-31.log': 'Zoë signed in\n',
    'empty-2026-01-31.log': '',
    'web-2026-01-31.log': randomBytes(2 ** 21).toString('hex'),
  }
  const into = folder()
  const source = folder({ ...logs, 'web-2026-02-01.log': 'the next day\n' })
  const { lines } = await exampleIn(into, 'logs', 'download', '2026-01-31', '--folder', source)
  const unzip = (flag, ...names) =>
    run(findProgram('unzip', 'unzip'), [flag, join(into, lines[0]), ...names], { env: { LC_ALL: 'C.UTF-8' } })

  expect(await unzip('-t')).toContain('No errors detected')
  expect((await unzip('-Z1')).trim().split('\n')).toEqual(Object.keys(logs))
  for (const [name, content] of Object.entries(logs)) expect((await unzip('-p', name)) === content, name).toBe(true)
})

const ZEEP = `
import datetime, json, sys
from urllib.parse import urlsplit
import requests, zeep
from zeep.helpers import serialize_object

url = urlsplit(sys.argv[1])
session = requests.Session()
session.trust_env = False
session.auth = (url.username, url.password)
client = zeep.Client(f"http://{url.hostname}:{url.port}{url.path}?wsdl", transport=zeep.Transport(session=session))
tasks = client.service

def fault(operation, **arguments):
    try:
        operation(**arguments)
    except zeep.exceptions.Fault as error:
        detail = client.get_element("{urn:resourcery:tasks}TaskFault").parse(error.detail[0], client.wsdl.types)
        return {"code": error.code, "message": error.message, **serialize_object(detail)}

seen = {"none": tasks.ListTasks()}
created = seen["created"] = tasks.CreateTask(title="Zoë & <co>", notes="Two\\nlines", due=datetime.date(2026, 1, 31))
tasks.CreateTask(title="<![CDATA[a]]><b/><![CDATA[c]]>")
seen["updated"] = tasks.UpdateTask(id=created.id, done=True, notes=zeep.xsd.Nil, lock_version=created.lock_version)
seen["all"] = [task.title for task in tasks.ListTasks()]
seen["completed"] = [task.title for task in tasks.ListTasks(done=True)]
seen["invalid"] = fault(tasks.CreateTask, title=" ", priority="urgent")
seen["stale"] = fault(tasks.UpdateTask, id=created.id, title="Late", lock_version=created.lock_version)
tasks.DeleteTask(id=created.id)
seen["deleted"] = fault(tasks.GetTask, id=created.id)
session.auth = (url.username, "wrong")
seen["stranger"] = fault(tasks.ListTasks)
print(json.dumps(serialize_object(seen), default=repr))
`

test("Python's zeep reads the soap example's WSDL, calls every operation and reads its faults", async () => {
  const seen = JSON.parse(await runPython(ZEEP, [await served('soap')]))
  const title = 'Zoë & <co>'
  expect(seen).toMatchObject({
    none: [],
    created: {
      id: 1,
      title,
      notes: 'Two\nlines',
      priority: 'normal',
      due: 'datetime.date(2026, 1, 31)',
      done: false,
      created_at: expect.stringMatching(/^datetime\.datetime\(/),
    },
    updated: { title, notes: null, done: true, lock_version: seen.created.lock_version + 1 },
    all: [title, '<![CDATA[a]]><b/><![CDATA[c]]>'],
    completed: [title],
    invalid: {
      code: 'soap:Client.ResourceInvalid',
      message: "Title can't be blank, Priority is not included in the list",
      status: 422,
      error: ["Title can't be blank", 'Priority is not included in the list'],
    },
    stale: { code: 'soap:Client.ResourceConflict', status: 409 },
    deleted: { code: 'soap:Client.ResourceNotFound', status: 404 },
    stranger: { code: 'soap:Client.UnauthorizedAccess', status: 401 },
  })
})
