/* FreeRTOS's tasks and queues. Each task runs as if it had a core of its own, and they take turns
 * by simulated time alone, so that every run is the same. */
#include "Arduino.h"
#ifdef ARDUINO_ARCH_ESP32

#ifdef _WIN32
extern "C" {
void *__stdcall ConvertThreadToFiber(void *);
void *__stdcall CreateFiber(size_t, void(__stdcall *)(void *), void *);
void __stdcall SwitchToFiber(void *);
}
#else
#include <ucontext.h>
#endif

using namespace standin;

struct standin::Task {
    void (*body)(void *);
    void *argument;
    int64_t wakes;
    Task *next;
#ifdef _WIN32
    void *fiber;
#else
    ucontext_t context;
#endif
};

struct standin::Queue {
    size_t length, item_size, first, count;
    char *items;
};

static constexpr size_t STACK_BYTES = 1 << 20;
static constexpr int64_t NEVER = INT64_MAX, POLL = 20 * US;
static Task loop_task, *current = &loop_task;

static void run_task()
{
    current->body(current->argument);
    stop('F', "returned from a task, which FreeRTOS does not allow");
}

bool standin::has_tasks() { return loop_task.next; }

void standin::sleep_until(int64_t time)
{
    Task *before = current, *first = current;
    if (before->wakes != NEVER) before->wakes = time;
    for (Task *each = &loop_task; each; each = each->next) {
        if (each->wakes < first->wakes) first = each;
    }
    run_until(first->wakes);
    if (first == before || is_over()) return;
    current = first;
#ifdef _WIN32
    SwitchToFiber(first->fiber);
#else
    swapcontext(&before->context, &first->context);
#endif
}

BaseType_t xTaskCreatePinnedToCore(void (*body)(void *), const char *, uint32_t, void *argument,
                                   unsigned, TaskHandle_t *handle, int)
{
    if (!has_tasks())
        tell('N', now(), "has tasks, which here never wait for a core, whatever their priority");
    Task *task = (Task *)calloc(1, sizeof *task);
    task->body = body;
    task->argument = argument;
    task->wakes = now();
#ifdef _WIN32
    if (!loop_task.fiber) loop_task.fiber = ConvertThreadToFiber(nullptr);
    task->fiber = CreateFiber(STACK_BYTES, [](void *) { run_task(); }, nullptr);
#else
    getcontext(&task->context);
    task->context.uc_stack.ss_sp = malloc(STACK_BYTES);
    task->context.uc_stack.ss_size = STACK_BYTES;
    makecontext(&task->context, run_task, 0);
#endif
    task->next = loop_task.next;
    loop_task.next = task;
    if (handle) *handle = task;
    return pdPASS;
}

void vTaskDelete(TaskHandle_t task)
{
    (task ? task : current)->wakes = NEVER;
    pass(US);
}

QueueHandle_t xQueueCreate(size_t length, size_t item_size)
{
    Queue *queue = (Queue *)malloc(sizeof *queue);
    *queue = {length, item_size, 0, 0, (char *)calloc(length + 1, item_size + 1)};
    return queue;
}

static char *slot(Queue *queue, size_t place)
{
    return queue->items + (queue->first + place) % queue->length * queue->item_size;
}

/* Whether its count became another than `blocked` in time. */
static bool wait_for(Queue *queue, size_t blocked, TickType_t ticks)
{
    const int64_t latest = now() + ticks * MS;
    pass(US);
    while (queue->count == blocked && now() < latest) pass(POLL);
    return queue->count != blocked;
}

BaseType_t xQueueSend(QueueHandle_t queue, const void *item, TickType_t ticks)
{
    if (!wait_for(queue, queue->length, ticks)) return pdFALSE;
    if (item) memcpy(slot(queue, queue->count), item, queue->item_size);
    queue->count++;
    return pdTRUE;
}

BaseType_t xQueueReceive(QueueHandle_t queue, void *item, TickType_t ticks)
{
    if (!wait_for(queue, 0, ticks)) return pdFALSE;
    if (item) memcpy(item, slot(queue, 0), queue->item_size);
    queue->first++;
    queue->count--;
    return pdTRUE;
}

SemaphoreHandle_t xSemaphoreCreateMutex()
{
    Queue *mutex = xQueueCreate(1, 0);
    mutex->count = 1;
    return mutex;
}
#else
bool standin::has_tasks() { return false; }
void standin::sleep_until(int64_t time) { run_until(time); }
#endif
