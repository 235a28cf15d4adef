// A worker, because a browser slows a hidden page's own timers to one a minute.
setInterval(() => postMessage(0), 500);
