#include "run/host/progress.h"

#include "base/log.h"
#include "base/timers.h"

#include <math.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { BAR_WIDTH = 16, TEXT = 200 };

void em_progress_begin(em_progress *progress)
{
    *progress = (em_progress){.began = em_now(), .shown_at = em_now()};
}

static void describe(const em_position *at, double seconds_left, char text[TEXT])
{
    char waves[64] = "";
    if (at->wave_count > 1)
        snprintf(waves, sizeof waves, "waves %d-%d of %d, ", at->first_wave + 1, at->first_wave + at->waves,
                 at->wave_count);
    const long left = lround(fmin(seconds_left, 1e9));
    snprintf(text, TEXT, "%sstep %d of %s%d, %ld:%02ld:%02ld left, current %.1e of peak", waves, at->step,
             at->steps_are_known ? "" : "about ", at->steps, left / 3600, left / 60 % 60, left % 60,
             at->level);
}

/* Cut to the window's width, since a line that wraps cannot be drawn over. */
static void draw_bar(FILE *terminal, double fraction, const char *text)
{
    struct winsize window;
    const int columns =
        ioctl(fileno(terminal), TIOCGWINSZ, &window) == 0 && window.ws_col ? window.ws_col : 80;
    char line[2 * TEXT];
    const int filled = (int)(fraction * BAR_WIDTH);
    snprintf(line, sizeof line, "[%.*s%*s] %3.0f%% %s", filled, "################", BAR_WIDTH - filled, "",
             100 * fraction, text);
    fprintf(terminal, "\r%.*s\033[K", columns - 1, line);
    fflush(terminal);
}

void em_progress_update(em_progress *progress, const em_position *position)
{
    FILE *stream = em_log_stream();
    progress->work += position->waves;
    const double now = em_now(), waited = now - progress->shown_at;
    const double fraction = progress->fraction =
        1 - position->work_left / ((double)position->wave_count * position->steps);
    if (!stream || waited < 0.2)
        return;
    const bool on_terminal = isatty(fileno(stream));
    if (!on_terminal && waited < 60 && (waited < 1 || fraction < progress->shown_fraction + 0.1))
        return;
    char text[TEXT];
    describe(position, (now - progress->began) / progress->work * position->work_left, text);
    if (on_terminal)
        draw_bar(stream, fraction, text);
    else
        em_log("%3.0f%% %s", 100 * fraction, text);
    progress->bar_is_open = on_terminal;
    progress->shown_at = now;
    progress->shown_fraction = fraction;
}

void em_progress_clear(em_progress *progress)
{
    if (progress->bar_is_open && em_log_stream())
        fputs("\r\033[K", em_log_stream());
    progress->bar_is_open = false;
}
